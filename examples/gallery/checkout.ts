// More code under test, with one bug of each kind that applications are full of.
import { EventEmitter } from "node:events";

/** What is ordered. */
export interface Order {
  customer: { name: string };
  lines: { sku: string; price: number; count: number }[];
}

/** An order of pens and ink. */
export function order(): Order {
  const lines = [{ sku: "pen", price: 15, count: 2 }, { sku: "ink", price: 27, count: 1 }];
  return { customer: { name: "Ada" }, lines };
}

/** The price after a discount in percent. */
export function discounted(price: number, percent: number): number {
  return price - percent;
}

/** The lines that can be sent at once. */
export function inStock<Line extends { left: number }>(lines: Line[]): Line[] {
  return lines.filter(({ left }) => left >= 0);
}

/** A customer's settings, with the shop's where the customer has chosen none. */
export function withDefaults(chosen: { currency?: string }): { currency: string; copies: number } {
  return { ...chosen, ...{ currency: "GBP", copies: 1 } };
}

/** Pence as pounds. */
export function pounds(pence: number): string {
  return `£${pence / 100}`;
}

/** Counts clicks, and tells a listener the new count. */
export function counter(onChange: (count: number) => void): { click(): void } {
  let count = 0;
  return {
    click() {
      onChange(count++);
    },
  };
}

/** The elements of a form whose card was declined. */
export function declinedForm(): { role: string; text: string }[] {
  return [{ role: "status", text: "Card declined" }, { role: "button", text: "Pay" }];
}

/** Checks a count that a customer has typed. */
export function parseCount(text: string): number {
  if (Number(text) < 1) throw new TypeError(`${text} is less than 1`);
  return Number(text);
}

/** Calls `act` once the calls have stopped. */
export function debounced(act: (text: string) => void): (text: string) => void {
  return (text) => {
    setTimeout(() => act(text), 0);
  };
}

/** The lines in an answer of the server's. */
export async function linesIn(response: Response): Promise<number> {
  const body = await response.json();
  return body.order.lines.length;
}

/** The first line of a letter. It takes what the server sent. */
export function greeting(sent: object): string {
  const order = sent as Record<string, { name: string }>;
  return `Dear ${order.custmer.name},`;
}

/** Starts to print a label. */
export function printLabel(): EventEmitter {
  const job = new EventEmitter();
  queueMicrotask(() => job.emit("done"));
  return job;
}
