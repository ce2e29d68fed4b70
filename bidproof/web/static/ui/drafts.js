// What a person has typed and not yet signed. It is kept in this browser, and goes nowhere else.

/** @type {Promise<IDBDatabase> | undefined} */
let database;

/**
 * @param {IDBTransactionMode} mode
 * @param {(drafts: IDBObjectStore) => IDBRequest} action
 * @returns {Promise<any>}
 */
async function withDrafts(mode, action) {
  database ??= new Promise((resolve, reject) => {
    const opening = indexedDB.open("bidproof-drafts", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("drafts");
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
  const transaction = (await database).transaction("drafts", mode);
  const request = action(transaction.objectStore("drafts"));
  transaction.commit(); // now, or a reload straight after the last key would undo it
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(new Error("This browser has no room to keep what you typed, so a reload would lose it."));
  });
}

/** @param {string} name */
export const recallDraft = (name) => withDrafts("readonly", (drafts) => drafts.get(name));
/** @param {string} name @param {unknown} value */
export const keepDraft = (name, value) => withDrafts("readwrite", (drafts) => drafts.put(value, name));
/** @param {string} name */
export const dropDraft = (name) => withDrafts("readwrite", (drafts) => drafts.delete(name));
export const dropAllDrafts = () => withDrafts("readwrite", (drafts) => drafts.clear());
