// What this browser has seen of each auction. It outlasts every key, so that no key here is ever led to sign for two histories.

/**
 * @typedef {object} Seen
 * @property {string} opening the first line, which names the host
 * @property {string} host
 * @property {string} buyer
 * @property {string | null} termsHash null if no terms are hidden
 * @property {{index: number, time: number, hash: string, signature: string, header: string}} last
 * @property {number} firstFound how many entries there were at the first look, or 0 if that is not over
 * @property {number} lookedAt by this computer's clock, a time when there were no entries but those that have been timed
 * @property {{index: number, time: number} | null} untimed the first entry whose time has not been judged
 * @property {string} [wrongTime] why no more is attested
 * @property {{what: string, file: string}} [proof] the first against the host
 */

/** @type {Promise<IDBDatabase> | undefined} */
let database;

/** @param {(histories: IDBObjectStore) => IDBRequest} action @returns {Promise<any>} */
async function withHistories(action) {
  const failed = new Error("This browser cannot keep what it has seen, so it cannot check the history. Allow this site to store data, or free some space.");
  database ??= new Promise((resolve, reject) => {
    const opening = Object.assign(indexedDB.open("bidproof-histories"), { onsuccess: () => resolve(opening.result), onerror: () => reject(failed) });
    opening.addEventListener("upgradeneeded", () => opening.result.createObjectStore("histories"));
  });
  const transaction = (await database).transaction("histories", "readwrite", { durability: "strict" });
  const request = action(transaction.objectStore("histories"));
  await new Promise((oncomplete, reject) => Object.assign(transaction, { oncomplete, onabort: () => reject(failed) }));
  return request.result;
}

/**
 * Work on what has been seen of an auction, while no other tab does. Whatever the work leaves in `held` is kept, even if it fails.
 * @template T
 * @param {string} auction
 * @param {(held: {seen?: Seen}) => Promise<T>} work
 * @returns {Promise<T>}
 */
export async function withSeen(auction, work) {
  return navigator.locks.request(`history of ${auction}`, async () => {
    const held = { seen: await withHistories((histories) => histories.get(auction)) };
    try {
      return await work(held);
    } finally {
      if (held.seen) await withHistories((histories) => histories.put(held.seen, auction));
    }
  });
}
