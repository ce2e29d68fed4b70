// What is kept in this browser, and goes nowhere else: drafts, which a person has typed and not yet signed,
// and records, such as receipts and sealed bids. Signing out drops the drafts, but never a record.

/** @type {Record<string, Promise<IDBDatabase>>} */
const databases = {};

/**
 * @param {"drafts" | "records"} shelf
 * @param {IDBTransactionMode} mode
 * @param {(store: IDBObjectStore) => IDBRequest} action
 * @returns {Promise<any>}
 */
async function withShelf(shelf, mode, action) {
  databases[shelf] ??= new Promise((resolve, reject) => {
    const opening = indexedDB.open(`bidproof-${shelf}`, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(shelf);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
  const transaction = (await databases[shelf]).transaction(shelf, mode, { durability: shelf === "records" ? "strict" : "default" });
  const request = action(transaction.objectStore(shelf));
  transaction.commit(); // now, or a reload straight after the last key would undo it
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(new Error("This browser has no room to keep what you typed, so a reload would lose it."));
  });
}

/** @param {string} name */
export const recallDraft = (name) => withShelf("drafts", "readonly", (drafts) => drafts.get(name));
/** @param {string} name @param {unknown} value */
export const keepDraft = (name, value) => withShelf("drafts", "readwrite", (drafts) => drafts.put(value, name));
/** @param {string} name */
export const dropDraft = (name) => withShelf("drafts", "readwrite", (drafts) => drafts.delete(name));
export const dropAllDrafts = () => withShelf("drafts", "readwrite", (drafts) => drafts.clear());

/** @param {string} name @returns {Promise<string | undefined>} */
export const recallRecord = (name) => withShelf("records", "readonly", (records) => records.get(name));
/** @param {string} name @param {string} text */
export const keepRecord = (name, text) => withShelf("records", "readwrite", (records) => records.put(text, name));
