// Puts what a worker has noted for `--slowest` under the names that a user knows.
import { pathToFileURL } from "node:url";
import type { FileEnd, ImportTime } from "../../protocol/events.ts";
import type { Report } from "../../protocol/messages.ts";
import { bareUrl, isOwnUrl, isProjectUrl } from "../../protocol/urls.ts";
import { folderUrl, nameOf } from "../discover/names.ts";
import { pathOf } from "./import_failures.ts";
import { framesOf } from "./locate.ts";

// The second form is that of Deno's cache, and of a URL of JSR's.
const PACKAGE_NAME = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)|\/((?:@[^/]+\/)?[^/]+)\/\d+\.\d+\.\d/;

/** The fields of a file's end. The times of `testUrls` are left out, as are those of avow itself. */
export function profileOf(
  { importTimes = {}, replaceStack = "" }: Extract<Report, { type: "done" }>,
  testUrls: readonly string[],
  root: string,
): Pick<FileEnd, "importTimes" | "workerReplacedAt"> {
  return {
    importTimes: importTimesOf(importTimes, testUrls, root),
    workerReplacedAt: framesOf(replaceStack, root)[0],
  };
}

function importTimesOf(
  times: Readonly<Record<string, number>>,
  testUrls: readonly string[],
  root: string,
): ImportTime[] {
  const sums = new Map<string, ImportTime>();
  for (const [place, time] of Object.entries(times)) {
    const url = /^\w{2,}:/.test(place) ? bareUrl(place) : pathToFileURL(place).href;
    if (testUrls.includes(url) || isOwnUrl(url)) continue;
    const isPackage = !isProjectUrl(url, folderUrl(root));
    const [, installed, cached] = PACKAGE_NAME.exec(url) ?? [];
    const module = isPackage ? installed ?? cached ?? url.slice(0, 200) : nameOf(root, pathOf(url));
    sums.set(module, { module, isPackage, duration: time + (sums.get(module)?.duration ?? 0) });
  }
  return [...sums.values()];
}
