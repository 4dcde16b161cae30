// Web storage that may be switched off. The console then works as before, and forgets on reload.

/** @param {() => Storage} storage */
function guarded(storage) {
  /** @type {Map<string, string | undefined>} */
  const written = new Map();
  return {
    /** @param {string} name */
    get(name) {
      if (written.has(name)) return written.get(name);
      try {
        return storage().getItem(`sheaf.${name}`) ?? undefined;
      } catch {
        return undefined;
      }
    },
    /** @type {(name: string, value: string | undefined) => void} */
    set(name, value) {
      written.set(name, value);
      try {
        if (value === undefined) storage().removeItem(`sheaf.${name}`);
        else storage().setItem(`sheaf.${name}`, value);
      } catch {
        // The copy in memory serves until the page is closed.
      }
    },
  };
}

/** Kept by the browser: language and theme. */
export const preferences = guarded(() => localStorage);

/** Kept by this tab alone, until it is closed. */
export const tabStorage = guarded(() => sessionStorage);
