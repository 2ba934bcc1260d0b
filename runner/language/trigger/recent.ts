/** More than the triggers of a very large file, which would otherwise all be read again at each keystroke. */
const LIMIT = 25_000;

/** A cache that starts afresh when it is full, for a process that reads text for months. */
export class Recent<Value> extends Map<string, Value> {
  override set(key: string, value: Value): this {
    if (this.size >= LIMIT) this.clear();
    return super.set(key, value);
  }
}
