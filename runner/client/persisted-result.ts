import type { Json } from '../protocol';

/** A persisted function's result is plain JSON if that loses nothing, and else V8's serialization under one of these. */
export const PACKED = { value: 'offstage:value', error: 'offstage:error' } as const;

/** V8 keeps only an error's message, stack and cause, so the rest of it travels beside it. */
interface Thrown {
  thrown: unknown;
  properties?: object;
}

async function unpack(base64: string): Promise<unknown> {
  const { DefaultDeserializer } = await import('node:v8');
  const Base = DefaultDeserializer as new (bytes: Buffer) => InstanceType<typeof DefaultDeserializer> & {
    _readHostObject(): Uint8Array;
  };
  // A typed array would otherwise be a view of the whole message.
  class Reader extends Base {
    override _readHostObject(): Uint8Array {
      const view = super._readHostObject();
      return Buffer.isBuffer(view) || view instanceof DataView ? view : view.slice();
    }
  }
  const reader = new Reader(Buffer.from(base64, 'base64'));
  reader.readHeader();
  return reader.readValue();
}

/** What a persisted function returned, or throws what it threw. Any other result stays as it is. */
export async function revive(result: Json | undefined): Promise<unknown> {
  const { [PACKED.value]: value, [PACKED.error]: error } = (result ?? {}) as Record<string, unknown>;
  if (typeof value === 'string') return unpack(value);
  if (typeof error !== 'string') return result;
  const { thrown, properties } = (await unpack(error)) as Thrown;
  throw properties ? Object.assign(thrown as Error, properties) : thrown;
}
