// The one way in which the host and the workers write a file. The new content goes to a draft
// beside it, which then takes its name, so a full disk or a kill leaves all of the old content.

// The cache loads this before the bundle, and on Deno an import would evaluate every lazy export.
const fs = process.getBuiltinModule("node:fs");
const { basename, dirname, join, resolve } = process.getBuiltinModule("node:path");
const { Buffer, isUtf8 } = process.getBuiltinModule("node:buffer");
const { now } = Date;

const BOM = "\ufeff";
/** A draft that nobody has written to for this long is what a killed run left. */
const ABANDONED_AFTER_MILLISECONDS = 5000;

const FILE_ERRORS: Record<string, string> = {
  EACCES: "permission was denied",
  EDQUOT: "the disk quota is used up",
  EEXIST: "a part of the path is not a folder",
  EFBIG: "it would pass the limit on a file's size",
  EISDIR: "it is a folder",
  ENOENT: "there is no such file",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of the path is not a folder",
  EROFS: "the disk is read-only",
};

/** Why a file could not be read or written, as the end of a sentence. */
export function describeFileError(error: unknown): string {
  const { code, message } = error as { code?: string; message: string };
  return FILE_ERRORS[code ?? ""] ?? message;
}

/** Whether a path is a draft's, which no watcher need hear of. */
export function isDraft(path: string): boolean {
  return /\.avow-draft\d*$/.test(path);
}

/** The next content of a file, written piece by piece. Its methods throw as `node:fs` does. */
export class Draft {
  readonly #target: string;
  readonly #path: string;
  #descriptor: number | undefined;
  #failure: unknown;

  /** A file that exists keeps its mode, its owner and the links to it. A new one gets `mode`. */
  constructor(path: string, mode = 0o666) {
    this.#target = throughLinks(path);
    const old = fs.statSync(this.#target, { throwIfNoEntry: false });
    // Opening it fails for a folder and for a read-only file, neither of which is to be replaced.
    if (old) fs.closeSync(fs.openSync(this.#target, "r+"));
    else fs.mkdirSync(dirname(this.#target), { recursive: true });
    [this.#path, this.#descriptor] = openDraft(this.#target, old ? 0o600 : mode);
    if (!old) return;
    // Only root may give a file away, but a member may still keep its group.
    attempt(() => fs.chownSync(this.#path, fs.statSync(this.#path).uid, old.gid));
    attempt(() => fs.chownSync(this.#path, old.uid, old.gid));
    // Some file systems have no modes.
    attempt(() => fs.chmodSync(this.#path, old.mode & 0o7777));
  }

  write(content: string | Uint8Array): void {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    this.#orDiscard(() => {
      for (let at = 0; at < bytes.length;) {
        at += fs.writeSync(this.#descriptor!, bytes, at, bytes.length - at);
      }
    });
  }

  /** Puts the draft in the file's place. Unless `durable`, a power cut may still damage it. */
  commit(durable = true): void {
    this.#orDiscard(() => {
      if (durable) fs.fsyncSync(this.#descriptor!);
      this.#close();
      fs.renameSync(this.#path, this.#target);
    });
  }

  #close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }

  #orDiscard(act: () => void): void {
    if (this.#failure) throw this.#failure;
    try {
      act();
    } catch (error) {
      this.#failure = error;
      attempt(() => this.#close());
      attempt(() => fs.unlinkSync(this.#path));
      throw error;
    }
  }
}

/** Gives a file exactly this content, in one step or not at all. The error names file and cause. */
export function replaceFile(path: string, content: string | Uint8Array): void {
  explaining(path, () => {
    const draft = new Draft(path);
    draft.write(content);
    draft.commit();
  });
}

/** The same for a source or a `.snap` file, which keeps its byte order mark and its CRLF line ends. */
export function replaceText(path: string, text: string): void {
  const old = explaining(path, () => {
    const bytes = fs.existsSync(path) ? fs.readFileSync(path) : Buffer.alloc(0);
    // The new text was made from the old one, and has lost every byte that could not be decoded.
    if (!isUtf8(bytes)) throw new Error("it is not saved as UTF-8");
    return bytes.toString();
  });
  if (old.startsWith(BOM) && !text.startsWith(BOM)) text = BOM + text;
  if (old.includes("\r\n") && !/(?<!\r)\n/.test(old)) text = text.replace(/\r?\n/g, "\r\n");
  replaceFile(path, text);
}

function explaining<Result>(path: string, act: () => Result): Result {
  try {
    return act();
  } catch (cause) {
    const reason = describeFileError(cause);
    throw new Error(`${path} could not be written, and is as it was: ${reason}.`, { cause });
  }
}

/** Where a path leads, even if there is nothing yet. A circle of links is left for `stat` to report. */
function throughLinks(path: string): string {
  for (let hops = 0; hops < 40; hops++) {
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    path = resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path));
  }
  return path;
}

/** The name follows from the file's, so that the next write finds what a killed one has left. */
function openDraft(target: string, mode: number): [path: string, descriptor: number] {
  for (let count = 0;; count++) {
    const path = join(dirname(target), `.${basename(target).slice(-50)}.avow-draft${count || ""}`);
    try {
      return [path, fs.openSync(path, "wx", mode)];
    } catch (error) {
      if ((error as { code?: string }).code !== "EEXIST") throw error;
      attempt(() => {
        if (now() - fs.lstatSync(path).mtimeMs > ABANDONED_AFTER_MILLISECONDS) fs.unlinkSync(path);
      });
    }
  }
}

function attempt(act: () => void): void {
  try {
    act();
  } catch { /* Each caller can do without. */ }
}
