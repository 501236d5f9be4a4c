import { Dto, DtoCollection, DtoField, DtoSupport, schemaOf } from 'nestjs-geda/core';

@Dto()
class NodeDto {
  @DtoField({ types: [Number, BigInt] }) count;
  @DtoField() data;
  @DtoCollection({ dto: () => NodeDto, matchBy: 'count' }) children;
}

const { validate } = schemaOf(new DtoSupport(), NodeDto, 'patch')['~standard'];
const repeated = (text, times) => Array(times).fill(text).join();

const BODIES = {
  sound: () => `{"children":[${repeated('{"count":1}', 500_000)}]}`,
  deep: () => `${'{"children":['.repeat(200_000)}${']}'.repeat(200_000)}`,
  deepData: () => `{"data":${'['.repeat(500_000)}${']'.repeat(500_000)}}`,
  long: () => `{"children":[${repeated('0', 5_000_000)}]}`,
  faulty: () => `{"children":[${repeated('{"count":[],"other":1}', 500_000)}]}`,
  manyNames: () => `{${Array.from({ length: 500_000 }, (_, index) => `"name${index}":1`)}}`,
  longName: () => `{"${'n'.repeat(20_000_000)}":1}`,
  longNumber: () => `{"count":"${'9'.repeat(20_000_000)}"}`,
};

const outcomes = Object.entries(BODIES).map(([name, text]) => {
  const { issues = [] } = validate(JSON.parse(text())) as any;
  return [name, { issues: issues.length, isBrief: JSON.stringify(issues).length < 20_000 }];
});
console.log(JSON.stringify(Object.fromEntries(outcomes)));
