import { resolve } from 'node:path';
import ts from 'typescript';

/**
 * Compiles small programs as a user's, and gives the texts of each one's errors under its name. Loading the library's
 * types takes seconds, so pass all the programs of a spec in one call.
 */
export function typeErrorsOf<Name extends string>(programs: Record<Name, string>): Record<Name, string[]> {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent({ ...config, include: [] }, ts.sys, resolve('.'));
  const names = Object.keys(programs) as Name[];
  const files = names.map((_, index) => resolve(`test/types/program-${index}.ts`));
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  host.readFile = (file) => programs[names[files.indexOf(file)]] ?? ts.sys.readFile(file);
  const program = ts.createProgram(files, options, host);
  const errorsIn = (file: ts.SourceFile): string[] =>
    [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'),
    );
  return Object.fromEntries(
    names.map((name, index) => [name, errorsIn(program.getSourceFile(files[index]))]),
  ) as Record<Name, string[]>;
}
