// A stand-in for JSR on the loopback interface. It takes what `deno publish` uploads and serves
// exactly those files, and it serves tarballs to npm clients.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch, succeed } from "./support.ts";

/** The files of a package, by their paths from its root with a leading slash. */
export type Upload = Map<string, Uint8Array>;

function serve(handler) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
  return { url: `http://127.0.0.1:${server.addr.port}/`, stop: () => server.shutdown() };
}

/** What `deno publish` sends from a folder, with its imports written out as the registry gets them. */
export async function upload(folder: string): Promise<Upload> {
  const received = scratch();
  const registry = serve(async (request) => {
    const { pathname } = new URL(request.url);
    if (request.method === "POST") {
      writeFileSync(join(received, "upload.tgz"), await request.bytes());
      return Response.json({ id: "upload", status: "success", error: null });
    }
    if (pathname.includes("/versions/")) return Response.json({}, { status: 404 });
    return Response.json({ latestVersion: null });
  });
  try {
    const flags = ["--token=none", "--allow-dirty", "--no-provenance", "--no-check"];
    await succeed([Deno.execPath(), "publish", ...flags], folder, { JSR_URL: registry.url });
  } finally {
    await registry.stop();
  }
  const files = scratch();
  await succeed(["tar", "-xzf", join(received, "upload.tgz")], files);
  return new Map(
    readdirSync(files, { recursive: true }).filter((path) => statSync(join(files, path)).isFile())
      .map((path) => [`/${path}`, readFileSync(join(files, path))]),
  );
}

/** Serves an upload to Deno, which finds it by `JSR_URL`. */
export function serveJsr(files: Upload) {
  const { name, version, exports } = JSON.parse(new TextDecoder().decode(files.get("/deno.json")));
  const manifest = Object.fromEntries([...files].map(([path, bytes]) => [path, {
    size: bytes.length,
    checksum: `sha256-${createHash("sha256").update(bytes).digest("hex")}`,
  }]));
  return serve((request) => {
    const path = new URL(request.url).pathname.replace(`/${name}/`, "");
    if (path === "meta.json") return Response.json({ versions: { [version]: {} } });
    if (path === `${version}_meta.json`) return Response.json({ manifest, exports });
    const bytes = files.get(path.slice(version.length));
    return new Response(bytes ?? "Not found", { status: bytes ? 200 : 404 });
  });
}

/** Serves one package to npm clients. */
export function serveNpm(manifest, tarball: string) {
  const bytes = readFileSync(tarball);
  const integrity = `sha512-${createHash("sha512").update(bytes).digest("base64")}`;
  const { name, version } = manifest;
  const registry = serve((request) => {
    const path = decodeURIComponent(new URL(request.url).pathname);
    if (path === "/package.tgz") return new Response(bytes);
    if (path !== `/${name}`) return new Response("Not found", { status: 404 });
    const dist = { tarball: `${registry.url}package.tgz`, integrity };
    const versions = { [version]: { ...manifest, dist } };
    return Response.json({ name, "dist-tags": { latest: version }, versions });
  });
  return registry;
}
