// The browser's own copy of each recording, from its first second until the server has it.
// It outlives the tab. A browser may refuse to store it, and then only the tab has the recording.

export const keeping = {
  STORE: "chunks",

  open() {
    this.database ??= new Promise((resolve, reject) => {
      const request = indexedDB.open("scorify-recordings");
      request.onupgradeneeded = () => request.result.createObjectStore(this.STORE, { keyPath: ["key", "number"] });
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });
    return this.database;
  },

  // Gives the result of the request that `use` makes of the store, once that is on the disk.
  async transact(mode, use) {
    const transaction = (await this.open()).transaction(this.STORE, mode);
    const request = use(transaction.objectStore(this.STORE));
    return new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    });
  },

  chunksOf: (key) => IDBKeyRange.bound([key, 0], [key, Infinity]),

  // Gives whether the chunk was stored.
  async add(key, number, name, blob) {
    try {
      await this.transact("readwrite", (store) => store.put({ key, number, name, blob }));
      return true;
    } catch {
      return false;
    }
  },

  // If this fails, the recording is only sent once more, and the server knows it by its id.
  remove(key) {
    return this.transact("readwrite", (store) => store.delete(this.chunksOf(key))).catch(() => {});
  },

  // While `work` runs, other tabs leave this recording alone.
  async whileRecording(key, work) {
    return navigator.locks ? navigator.locks.request(key, work) : work();
  },

  // What earlier tabs recorded and could not hand over.
  async leftBehind() {
    // The locks come first, so that a recording that ends just now is not read without its end.
    const locks = (await navigator.locks?.query())?.held ?? [];
    const chunks = await this.transact("readonly", (store) => store.getAll()).catch(() => []);
    const keys = new Set(chunks.map((chunk) => chunk.key));
    for (const lock of locks) keys.delete(lock.name);
    return [...keys].map((key) => {
      const own = chunks.filter((chunk) => chunk.key === key);
      return { key, file: new File(own.map((chunk) => chunk.blob), own[0].name), isKept: true };
    });
  },
};
