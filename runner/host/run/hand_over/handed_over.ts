// Which files go to their own runner, and what is known of each by then.
import type { FileEnd } from "../../../protocol/events.ts";
import type { HandedOverFile } from "../../dialect/hand_over.ts";
import { listMatcherOf } from "../../discover/globs.ts";
import { nameOf } from "../../discover/names.ts";
import type { Settings, TestFile } from "../../settings.ts";
import type { TitleCounts } from "../file_record.ts";

/** A file that its runner is to run. */
export interface HandedOver {
  readonly file: HandedOverFile;
  /** The name of the dialect. */
  readonly dialect: string;
  /** It ends a sentence after "because". */
  readonly reason: string;
  /** Present if a worker has started on the file. */
  readonly before?: TitleCounts & { readonly end: FileEnd };
}

/** Parts the files that avow runs from those that are known to need their runner. */
export async function splitFiles(
  files: readonly TestFile[],
  { root, suites, handOver, handOverAll }: Settings,
): Promise<{ own: TestFile[]; handedOver: HandedOver[] }> {
  const isListed = await listMatcherOf(handOver);
  const own: TestFile[] = [];
  const handedOver: HandedOver[] = [];
  for (const file of files) {
    // The pool reports a plan that cannot be made, as the failure of that file alone.
    const { dialect, handOver: planned } = await suites.planOf(file).catch(() => undefined) ?? {};
    const reason = dialect &&
      ((await suites.suiteOf(dialect)).handOverAll ?? planned ?? handOverAll ??
        (isListed(nameOf(root, file.path)) && '"handOver" in the config says so'));
    if (reason) handedOver.push({ file, dialect, reason });
    else own.push(file);
  }
  return { own, handedOver };
}
