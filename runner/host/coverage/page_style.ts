/** The coverage page's style sheet. It shows the file that the address names, or else the list. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --green: light-dark(#177a3b, #56c97f);
  --yellow: light-dark(#946200, #e3b341);
  --red: light-dark(#c4262e, #ff7b72);
  --dim: light-dark(#667080, #98a1ad);
  --rule: light-dark(#e1e4e9, #33373e);
}
body { font: 15px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 0 auto; padding: 0 1rem 2rem }
section, section:target ~ main { display: none }
section:target { display: block }
header { position: sticky; top: 0; background: Canvas; padding: 1rem 0 }
h1 { font-size: 1.25rem; margin: 0 0 .5rem; overflow-wrap: anywhere }
a { color: light-dark(#0b5cc4, #79b8ff); text-decoration: none }
a:hover { text-decoration: underline }
dl { display: flex; flex-wrap: wrap; gap: .5rem 1.5rem; margin: 0 }
dd { margin: 0 }
dt, thead th, small { color: var(--dim); font-size: .85rem; text-transform: capitalize }
table { border-collapse: collapse; width: 100% }
th { font-weight: normal; text-align: left }
.files, .files tbody { display: flex; flex-direction: column; min-width: fit-content }
.files thead { display: block }
.files tr { display: grid; grid-template-columns: minmax(10rem, 1fr) repeat(3, 14.5rem) }
.files tr > * { padding: .35rem .75rem .35rem 0; border-bottom: 1px solid var(--rule) }
.files tbody th { overflow-wrap: anywhere; padding-left: 1.25rem }
.files tbody tr:first-child { order: -1 !important; margin-top: .75rem }
.files tbody tr:first-child th { font-weight: 600; padding-left: 0 }
.files label { cursor: pointer }
.files input { margin: 0 .4em 0 0; vertical-align: -.1em }
.files:has(#by-lines:checked) :is(tbody, tr) { order: var(--lines) }
.files:has(#by-functions:checked) :is(tbody, tr) { order: var(--functions) }
.files:has(#by-branches:checked) :is(tbody, tr) { order: var(--branches) }
.share { display: grid; grid-template-columns: 4.2em 4.5em 4.5em; gap: .5em; align-items: center }
.share i { height: 6px; background: linear-gradient(90deg, currentColor var(--done), var(--rule) 0) }
.green { color: var(--green) }
.yellow { color: var(--yellow) }
.red { color: var(--red) }
.dim { color: var(--dim) }
.source { font: 13px/1.6 ui-monospace, monospace; border-top: 1px solid var(--rule); tab-size: 4 }
.source tr > * { padding: 0 .6rem; vertical-align: top }
.source tr > :not(:last-child) { color: var(--dim); text-align: right; user-select: none; width: 1% }
.source td:last-child {
  white-space: pre-wrap;
  overflow-wrap: anywhere;
  border-left: 3px solid var(--state, transparent);
}
.source em { color: var(--state); font-family: system-ui, sans-serif; margin-left: 2em; user-select: none }
mark { color: inherit; background: color-mix(in srgb, var(--red) 35%, transparent) }
.run { --state: var(--green) }
.partly { --state: var(--yellow) }
.missed { --state: var(--red) }
.partly, .missed { background: color-mix(in srgb, var(--state) 14%, transparent) }
`;
