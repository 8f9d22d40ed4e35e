import type { XmlElement } from '../../read/vtk/xml.js';

const STEP = /(\/\/?)([\w:*-]+)((?:\[[^\]]*\])*)/y;

/** Undefined for a test that is not known. */
function filtered(elements: XmlElement[], test: string): XmlElement[] | undefined {
  if (/^\d+$/.test(test)) return elements.slice(Number(test) - 1, Number(test));
  if (test === 'last()') return elements.slice(-1);
  const options = test
    .split(/ or (?=\s*(?:self::|@))/)
    .map((each) => /^\s*(?:self::(\w+)|@(\w+)\s*=\s*(['"])(.*)\3)\s*$/.exec(each));
  if (options.includes(null)) return undefined;
  return elements.filter(({ name, attributes }) =>
    options.some((option) =>
      option![1] === undefined ? attributes.get(option![2]!) === option![4] : name === option![1],
    ),
  );
}

const withDescendants = (element: XmlElement): XmlElement[] => [element, ...element.children.flatMap(withDescendants)];

/**
 * The elements that an XPath or an XPointer names. It knows what writers of XDMF use: absolute paths, with tests of
 * place, name and attributes. Undefined for any other.
 */
export function select(document: XmlElement, pointer: string): XmlElement[] | undefined {
  const [, scheme, inside] = /^(xpointer|element)\((.*)\)$/s.exec(pointer) ?? [];
  const path = (scheme === 'element' ? inside!.replace(/\d+/g, '*[$&]') : (inside ?? pointer)).trim();
  let found = [document];
  for (STEP.lastIndex = 0; STEP.lastIndex < path.length;) {
    const [, slashes, name, tests] = STEP.exec(path) ?? [];
    if (slashes === undefined) return undefined;
    const parents = slashes === '/' ? found : [...new Set(found.flatMap(withDescendants))];
    found = [];
    for (const { children } of parents) {
      let matches: XmlElement[] | undefined = children.filter((child) => name === '*' || child.name === name);
      for (const test of tests!.match(/(?<=\[)[^\]]*/g) ?? []) matches = matches && filtered(matches, test.trim());
      if (matches === undefined) return undefined;
      for (const match of matches) found.push(match);
    }
  }
  return found;
}
