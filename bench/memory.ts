// The peak memory of a process and all that it starts. It reads /proc, so it needs Linux.

function read(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return "";
  }
}

function childrenOf(pid: number): number[] {
  try {
    return [...Deno.readDirSync(`/proc/${pid}/task`)]
      .flatMap(({ name }) => read(`/proc/${pid}/task/${name}/children`).match(/\d+/g) ?? [])
      .map(Number);
  } catch {
    return [];
  }
}

function megabytesOf(pid: number): number {
  const own = Number(/VmRSS:\s+(\d+)/.exec(read(`/proc/${pid}/status`))?.[1] ?? 0) / 1024;
  // Until a new process loads its own program it shares its parent's pages, and reports them all.
  const command = read(`/proc/${pid}/cmdline`);
  return childrenOf(pid)
    .filter((child) => read(`/proc/${child}/cmdline`) !== command)
    .reduce((sum, child) => sum + megabytesOf(child), own);
}

/** Samples the summed resident memory of a process tree. */
export class PeakMemory {
  megabytes = 0;

  /** Starts sampling, and returns the function that stops it. */
  readonly watch = (pid: number): () => void => {
    const timer = setInterval(
      () => this.megabytes = Math.max(this.megabytes, megabytesOf(pid)),
      20,
    );
    return () => clearInterval(timer);
  };
}
