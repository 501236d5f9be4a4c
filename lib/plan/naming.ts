import type { Naming } from '../mapping/options.js';

export function isNaming(value: unknown): value is Naming {
  return value === 'snake_case' || typeof value === 'function';
}

/** The entity's path for a field that names none. */
export function pathByNaming(field: string, naming: Naming | undefined): string {
  if (naming === 'snake_case') return snakeCase(field);
  return typeof naming === 'function' ? naming(field) : field;
}

/** `userID` gives `user_id`, and `rawHTMLText` gives `raw_html_text`. */
function snakeCase(name: string): string {
  return name.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase();
}
