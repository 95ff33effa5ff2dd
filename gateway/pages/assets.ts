export const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
  <rect width="32" height="32" rx="8" fill="#3657c8"/>
  <path d="M9 24v-9a7 7 0 0 1 14 0v9zM16 8v16" fill="none" stroke="#fff" stroke-width="2.4" stroke-linejoin="round"/>
</svg>`;

export const STYLESHEET = `
:root {
  --page: #f4f4f1; --card: #fff; --text: #1f2328; --muted: #5b626b; --line: #dddfdc; --edge: #868d96;
  --accent: #3657c8; --on-accent: #fff; --note: #edf1fd; --alert: #9c1f1f; --alert-ground: #fdeeee;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #15171b; --card: #1f2228; --text: #e7e9ec; --muted: #a3aab4; --line: #33373f; --edge: #727a86;
    --accent: #93abff; --on-accent: #10162b; --note: #252d45; --alert: #ffb3ad; --alert-ground: #3d2325;
  }
}

* { box-sizing: border-box; }
html { background: var(--page); color: var(--text); font: 100%/1.5 system-ui, sans-serif; }
body { max-width: 27rem; margin: 0 auto; padding: clamp(1.5rem, 12vh, 7rem) 1rem 2rem; overflow-wrap: anywhere; }
header { display: flex; align-items: center; justify-content: center; gap: 0.6rem; font-weight: 600; }
main {
  margin: 1.25rem 0; padding: clamp(1.25rem, 6vw, 2rem);
  background: var(--card); border: 1px solid var(--line); border-radius: 0.75rem;
}
main > :last-child { margin-bottom: 0; }
footer { display: flex; flex-wrap: wrap; align-items: center; justify-content: center; color: var(--muted); }

h1 { margin: 0 0 1rem; font-size: 1.4rem; line-height: 1.25; }
p { margin: 0 0 1rem; }
a { color: var(--accent); }
bdi { font-weight: 600; }
small { display: block; margin-top: 0.35rem; color: var(--muted); font-size: 0.875rem; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }

label { display: block; margin: 1rem 0 0.3rem; font-weight: 500; }
input, button { min-height: 2.75rem; padding: 0.5rem 0.75rem; border-radius: 0.5rem; font: inherit; }
input { width: 100%; border: 1px solid var(--edge); background: transparent; color: inherit; }
input:focus-visible { outline-offset: -1px; }
button { border: 1px solid transparent; cursor: pointer; }
main button { width: 100%; margin-top: 1.5rem; background: var(--accent); color: var(--on-accent); font-weight: 600; }
main button:hover { filter: brightness(1.08); }
footer a { margin-inline-start: 0.75rem; }
footer button { background: none; color: var(--accent); text-decoration: underline; }

.note, .alert { padding: 0.7rem 0.9rem; border-radius: 0.5rem; }
.note { background: var(--note); }
.alert { background: var(--alert-ground); color: var(--alert); }

.links { display: grid; gap: 0.5rem; margin: 0 0 1rem; padding: 0; list-style: none; }
.links a {
  display: block; padding: 0.7rem 0.9rem; border: 1px solid var(--line); border-radius: 0.5rem;
  font-weight: 600; text-decoration: none;
}
.links a:hover { background: var(--note); }

body.wide { max-width: 48rem; padding-top: 1.5rem; }
.wide main button { width: auto; margin-top: 1rem; padding-inline: 1.1rem; }
h2 { margin: 2rem 0 0.5rem; padding-top: 1.25rem; border-top: 1px solid var(--line); font-size: 1.15rem; }
main nav { display: flex; flex-wrap: wrap; align-items: center; gap: 0 1.25rem; margin: -0.5rem 0 1rem; }
select {
  width: 100%; min-height: 2.75rem; padding: 0.5rem 0.75rem; border: 1px solid var(--edge); border-radius: 0.5rem;
  background: var(--card); color: inherit; font: inherit;
}
main form.link button {
  width: auto; margin: 0; padding: 0; background: none; color: var(--accent);
  font-weight: 400; text-align: start; text-decoration: underline;
}
main form button.danger { background: var(--alert-ground); border-color: var(--alert); color: var(--alert); }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(8.5rem, 1fr)); gap: 0 0.75rem; }
.choices { display: flex; flex-wrap: wrap; gap: 0 0.75rem; }
.rows { margin: 0 0 1rem; padding: 0; list-style: none; }
.rows li { display: flex; align-items: center; justify-content: space-between; gap: 1rem; padding: 0.5rem 0; }
.rows li + li { border-top: 1px solid var(--line); }
.rows li > :last-child:is(form, strong) { flex: none; }
main .rows form.link button { min-width: 2.75rem; }
.rows small { margin: 0; }
.secret { display: block; margin-top: 0.5rem; user-select: all; }
.qr { display: block; width: 14rem; max-width: 100%; margin: 0 auto 1rem; border-radius: 0.5rem; }
.codes { margin: 0 0 1rem; line-height: 1.7; font-size: 1rem; }
.apart, [data-complaint] { margin-top: 1rem; }
main form[data-passkey=""] button { margin-top: 0.75rem; background: none; border-color: var(--edge); color: var(--accent); }
.grid small { font-weight: 400; }
.grid tr { vertical-align: top; }
.scrolls { overflow-x: auto; }
.grid { width: 100%; border-collapse: collapse; overflow-wrap: break-word; }
.grid th, .grid td { padding: 0.4rem 0.75rem 0.4rem 0; border-bottom: 1px solid var(--line); text-align: start; }
`;
