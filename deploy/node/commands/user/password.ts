import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { Option } from "commander";

const MAX_INPUT_BYTES = 64 * 1024;

export interface PasswordFlags {
  readonly passwordStdin?: boolean;
}

export function passwordOption(): Option {
  return new Option("--password-stdin", "read the password from standard input instead of asking");
}

export async function readPassword({ passwordStdin }: PasswordFlags): Promise<string> {
  if (passwordStdin) return readPiped();
  if (!process.stdin.isTTY)
    throw new Error("There is no terminal to ask for a password. Use --password-stdin.");
  const [password = "", again] = await askUnseen(["Password: ", "Once more: "]);
  if (password !== again) throw new Error("The two passwords differ. Nothing was changed.");
  return password;
}

async function readPiped(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_INPUT_BYTES) throw new Error("Standard input is too long to be a password.");
  }
  const password = new TextDecoder().decode(bytes).replace(/[\r\n]+$/, "");
  // Stored as it came out, such a password could never be typed into the login form.
  if (/[\0\uFFFD]/.test(password)) throw new Error("The password on standard input is not UTF-8.");
  if (/[\r\n]/.test(password)) throw new Error("The password on standard input must be one line.");
  return password;
}

async function askUnseen(prompts: readonly string[]): Promise<string[]> {
  // Readline turns the terminal's echo off and does its own, which goes nowhere.
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const prompt of prompts) {
      process.stderr.write(prompt);
      const line = await lines.next();
      process.stderr.write("\n");
      if (line.done) throw new Error("Cancelled. Nothing was changed.");
      answers.push(line.value);
    }
    return answers;
  } finally {
    terminal.close();
  }
}
