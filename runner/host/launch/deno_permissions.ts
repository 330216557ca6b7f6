// Which permissions the host needs, and which of its own it hands to the tests. Deno can say whether
// a permission is held, but not list what a scoped one covers. What cannot be confirmed is withheld.

/** Deno's permissions. */
export const PERMISSIONS = ["read", "write", "env", "run", "sys", "ffi", "net", "import"] as const;
type Permission = typeof PERMISSIONS[number];
const NEEDED = PERMISSIONS.slice(0, 6);
const LETTERS: Readonly<Record<string, string | undefined>> = {
  A: "all",
  R: "read",
  W: "write",
  E: "env",
  S: "sys",
  N: "net",
  I: "import",
};

function statusOf(name: Permission, host?: string): Deno.PermissionStatus {
  return Deno.permissions.querySync({ name, host } as Deno.PermissionDescriptor);
}

/** Only `net` and `import` take a host. A run has each of the others whole, or does not start. */
function holds(name: Permission, host?: string): boolean {
  try {
    const { state, partial } = statusOf(name, host);
    return state === "granted" && !partial;
  } catch {
    return false;
  }
}

/** Whether the host was started with `-A`, and nothing denied. */
export function holdsAll(): boolean {
  return PERMISSIONS.every((name) => holds(name));
}

/** What to say if the host's permissions do not allow a run. */
export function permissionComplaint(): string | undefined {
  const lacking = NEEDED.filter((name) => !holds(name));
  if (lacking.length === 0) return undefined;
  const narrowed = lacking.filter((name) => statusOf(name).state !== "prompt");
  const missing = lacking.filter((name) => !narrowed.includes(name));
  const flags = (names: string[], verb: string): string =>
    names.map((name) => `--${verb}-${name}`).join(" ");
  return [
    missing.length > 0 &&
    `A permission is missing. Add ${flags(missing, "allow")} after "deno run", ` +
      "with no list of values, or use -A.",
    narrowed.length > 0 &&
    `A permission is denied, in whole or in part. avow needs ${flags(narrowed, "allow")} ` +
      `without ${flags(narrowed, "deny")} or an --ignore flag.`,
    'To give the tests less than avow has, put permission flags in "denoArguments".',
  ].filter(Boolean).join("\n");
}

/** Spells out `-A` and `-RW=data`, so that each flag grants one permission. */
export function spelledOut(flag: string): string[] {
  const [, letters, list = ""] = /^-([A-Za-z]+)(=.*)?$/s.exec(flag) ?? [];
  const flags = !letters ? [flag] : [...letters].map((letter, index) => {
    const name = LETTERS[letter];
    return (name ? `--allow-${name}` : `-${letter}`) + (index === letters.length - 1 ? list : "");
  });
  return flags.flatMap((flag) =>
    flag === "--allow-all" ? PERMISSIONS.map((name) => `--allow-${name}`) : [flag]
  );
}

/** The flags of a lane: the user's, with the permissions that the tests get. */
export function withPermissions(wanted: readonly string[]): { flags: string[]; notices: string[] } {
  const flags: string[] = [];
  const notices: string[] = [];
  const named = new Set<string>();
  let hasSet = false;
  for (const flag of wanted.flatMap(spelledOut)) {
    const [, word, list] = /^--allow-(\w+)(?:=(.*))?$/s.exec(flag) ?? [];
    const name = PERMISSIONS.find((name) => name === word);
    const isSet = /^(-P|--permission-set)(=|$)/.test(flag);
    if (name) named.add(name);
    const hosts = name && !NEEDED.includes(name) && list ? list.split(",") : [undefined];
    if (isSet ? holdsAll() : !name || hosts.every((host) => holds(name, host))) {
      flags.push(flag);
      hasSet ||= isSet;
    } else {
      notices.push(`The tests do not get ${flag}, because avow itself was started with less.`);
    }
  }
  if (hasSet) return { flags, notices };
  if (named.size === 0 && holdsAll()) return { flags: ["-A", ...flags], notices };

  for (const name of PERMISSIONS.filter((name) => !named.has(name))) {
    const { state } = statusOf(name);
    if (holds(name)) flags.unshift(`--allow-${name}`);
    else if (state === "granted" || (state === "prompt" && name === "net")) {
      notices.push(
        `The tests run without --allow-${name}. A list of hosts reaches them only from ` +
          `"denoArguments". Start deno with --deny-${name} if they need none.`,
      );
    }
    // Without this, Deno would let the tests import from its default hosts.
    if (name === "import" && !holds(name) && state !== "prompt") flags.unshift("--deny-import");
  }
  return { flags, notices };
}

/** Widens the flags that limit a permission by what a worker itself needs of it. */
export function withNeeds(
  wanted: readonly string[],
  needs: Readonly<Record<string, readonly string[] | undefined>>,
): string[] {
  return wanted.flatMap((given) => /^-[A-Z]+=/.test(given) ? spelledOut(given) : [given]).map(
    (flag) => {
      const [, name] = /^--deny-(\w+)$/.exec(flag) ?? /^--allow-(\w+)=/.exec(flag) ?? [];
      const list = needs[name]?.map((item) => item.replaceAll(",", ",,")).join();
      if (!list) return flag;
      return flag.includes("=") ? `${flag},${list}` : `--allow-${name}=${list}`;
    },
  );
}
