/** A piece of JavaScript. Only this file can make one, so no user's text becomes code unquoted. */
class Code {
  constructor(readonly text: string) {}
}

export type { Code };

type Part = Code | readonly Code[] | string | number | false | undefined;

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

/** Code goes in as it is, a list of code line by line, a string or number as a literal, and false or undefined as nothing. */
export function js(template: TemplateStringsArray, ...parts: Part[]): Code {
  return new Code(
    parts.reduce<string>((text, part, index) => text + render(part) + template[index + 1], template[0]),
  );
}

export function member(owner: Code, name: string): Code {
  return IDENTIFIER.test(name) ? new Code(`${owner.text}.${name}`) : js`${owner}[${name}]`;
}

export function joined(parts: readonly Code[], separator: Code): Code {
  return new Code(parts.map(render).join(separator.text));
}

function render(part: Part): string {
  if (part === false || part === undefined) return '';
  if (part instanceof Code) return part.text;
  return typeof part === 'object' ? part.map(render).join('\n') : JSON.stringify(part);
}

// V8 shares type feedback between functions with equal source, which would make them all polymorphic.
let serial = 0;

/** Hands run-time values to generated code by reference. */
export class Scope {
  private readonly names = new Map<unknown, string>();

  ref(value: unknown, hint: string): Code {
    if (!this.names.has(value))
      this.names.set(value, `${IDENTIFIER.test(hint) ? hint : 'ref'}${this.names.size}`);
    return new Code(this.names.get(value) as string);
  }

  evaluate<T>(expression: Code): T {
    const constants = [...this.names.values()].map((name, index) => `const ${name} = refs[${index}];`);
    const source = `'use strict'; // ${serial++}\n${constants.join('\n')}\nreturn ${expression.text};`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    return (new Function('refs', source) as (refs: unknown[]) => T)([...this.names.keys()]);
  }
}

export function canGenerateCode(): boolean {
  try {
    return new Scope().evaluate<boolean>(js`true`);
  } catch {
    return false;
  }
}

/** Indents code for people to read. */
export function format({ text }: Code): string {
  let depth = 0;
  const lines = text.split('\n').map((line) => line.trim());
  return lines
    .filter((line) => line !== '')
    .map((line) => {
      if (line.startsWith('}')) depth--;
      const indented = '  '.repeat(depth) + line;
      if (line.endsWith('{')) depth++;
      return indented;
    })
    .join('\n');
}
