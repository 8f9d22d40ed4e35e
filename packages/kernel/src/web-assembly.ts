import { entryOf } from './arrays.js';

const modules = new Map<string, object>();

/** The module with this code, given in Base64. Throws where WebAssembly is not allowed. */
export function compiled(code: string): object {
  return entryOf(modules, code, () => {
    const text = atob(code);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    // The compiler's types for Node lack WebAssembly.
    return new (Reflect.get(globalThis, 'WebAssembly').Module)(bytes);
  });
}
