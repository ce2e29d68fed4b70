// The types of dom.js, for the scripts that use it.

import type { Host, Receipt, Statement } from "./host.js";

export type Content = Node | string | number | null | undefined | false | Content[];
type Attributes = Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>;

export function h<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, attributes?: Attributes, ...children: Content[]): HTMLElementTagNameMap[Tag];
export function fill<E extends Element>(element: E, ...children: Content[]): E;
export function redraw(element: Element, markup: string): void;
export function card(title: Content, ...children: Content[]): HTMLElement;
export function quiet(...children: Content[]): HTMLElement;
export function row(...children: Content[]): HTMLElement;
export function field(label: Content, input: Content): HTMLElement;
export function notice(): HTMLElement;
export function figure(name: Content, value: Content, note?: Content): HTMLElement;
export function tell(place: HTMLElement, text: string, mood?: "" | "good" | "bad"): void;
export function table(label: string, headers: string[], rows: Content[][]): HTMLElement;
export function button(label: Content, place: HTMLElement, action: () => unknown, main?: boolean): HTMLButtonElement;
export function number(text: string, places?: number): string;
export function download(name: string, content: BlobPart): void;
export function reviewAndSend(host: Host, statement: Statement, title: string, content: Content, beforeSending?: () => unknown): Promise<Receipt | null>;
