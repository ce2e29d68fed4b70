// The types of keys.js, for the scripts that use it.

export type Key = { secret: CryptoKey; public: string };

export function needsPassphrase(text: string): boolean;
export function fingerprint(key: string): Promise<string>;
export function sign(key: Key, domain: string, value: unknown): Promise<string>;
export function isSigned(publicKey: string, domain: string, value: unknown, signature: string): Promise<boolean>;
export function newKeyFile(): Promise<string>;
export function readKeyFile(text: string, passphrase?: string): Promise<Key>;
export function readPublicKey(text: string): string;
/** One transaction on the keys that this browser keeps. */
export function stored(action: (keys: IDBObjectStore) => IDBRequest): Promise<any>;
