// The types of bytes.js, for the scripts that use it.

export function utf8(text: string): Uint8Array<ArrayBuffer>;
export function hex(bytes: ArrayBuffer | Uint8Array): string;
export function unhex(text: string): Uint8Array<ArrayBuffer>;
export function randomHex(bytes: number): string;
export function sha256(bytes: BufferSource): Promise<string>;
export function canonical(value: unknown): string;
export function framed(domain: string, value: unknown): Uint8Array<ArrayBuffer>;
export function digest(domain: string, value: unknown): Promise<string>;
