// JSON Schemas of what the product prints, made from its TypeScript types so that the two cannot drift apart.
import { resolve } from 'node:path';
import { API, TypeFlags } from 'typescript/sync';

/** JSON prints a number that is not finite as null, as with the margin of a ratio of 0, or a limit that a rule lacks. */
const MAY_BE_INFINITE = /margin|limit|ratio|gain|distance|threshold/;

function schemaOfUnion(checker, union, key) {
  const members = union.getTypes().filter(({ flags }) => !(flags & TypeFlags.Undefined));
  const schemas = members.map((member) => schemaOf(checker, member, key));
  const values = schemas.flatMap((schema) => schema.enum ?? []);
  const choices = [...(values.length > 0 ? [{ enum: values }] : []), ...schemas.filter((schema) => !schema.enum)];
  return choices.length === 1 ? choices[0] : { anyOf: choices };
}

/** Further keys are allowed, since later releases add them. */
function schemaOfObject(checker, type) {
  const valueType = type.getStringIndexType();
  if (valueType) return { type: 'object', additionalProperties: schemaOf(checker, valueType, '') };
  const schema = { type: 'object', properties: {}, required: [] };
  for (const property of type.getProperties()) {
    const propertyType = checker.getTypeOfSymbol(property);
    const description = checker.getDocumentationCommentOfSymbol(property) || undefined;
    schema.properties[property.name] = { description, ...schemaOf(checker, propertyType, property.name) };
    if (!checker.isTypeAssignableTo(checker.getUndefinedType(), propertyType)) schema.required.push(property.name);
  }
  return schema;
}

function schemaOf(checker, type, key) {
  if (type.isUnionType()) return schemaOfUnion(checker, type, key);
  if (type.isLiteralType()) return { enum: [type.value] };
  if (type.flags & TypeFlags.Null) return { enum: [null] };
  if (type.flags & TypeFlags.String) return { type: 'string' };
  if (type.flags & TypeFlags.Number) return { type: MAY_BE_INFINITE.test(key) ? ['number', 'null'] : 'number' };
  if (checker.isArrayLikeType(type)) return { type: 'array', items: schemaOf(checker, type.getNumberIndexType(), key) };
  return schemaOfObject(checker, type);
}

/** The schema of each of these types that the library exports. */
export function schemasOfTypes(names) {
  const api = new API();
  try {
    const [{ checker }] = api.createSnapshot({ openProjects: [resolve('tsconfig.json')] }).getProjects();
    const exported = checker.getExportsOfModule(checker.getSymbolOfSourceFile(resolve('src/index.ts')));
    return names.map((name) => {
      const symbol = checker.getAliasedSymbol(exported.find((each) => each.name === name));
      return schemaOf(checker, checker.getDeclaredTypeOfSymbol(symbol), '');
    });
  } finally {
    api.close();
  }
}
