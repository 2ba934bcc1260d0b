const NONE: ReadonlySet<never> = new Set();

/** Sets by key, each in the order of adding. */
export class Groups<K, V> {
  private readonly groups = new Map<K, Set<V>>();

  add(key: K, value: V): void {
    const group = this.groups.get(key);
    if (group) group.add(value);
    else this.groups.set(key, new Set<V>().add(value));
  }

  delete(key: K, value: V): void {
    const group = this.groups.get(key);
    if (group?.delete(value) && group.size === 0) this.groups.delete(key);
  }

  get(key: K): ReadonlySet<V> {
    return this.groups.get(key) ?? NONE;
  }

  first(key: K): V | undefined {
    return this.groups.get(key)?.values().next().value;
  }
}
