import { JsonDocument } from '../../src/properties/json/document';
import { valuesOf } from './cfg';

/** A `felix.fileinstall.filter` that admits JSON configurations. */
export const WITH_JSON = '.*\\.(cfg|config|json)';

export const parseJson = (content) => JsonDocument.parse(Buffer.from(content));

/** The properties that a JSON file's text or bytes give. */
export const readJson = (content, scope?) => valuesOf(parseJson(content), scope);
