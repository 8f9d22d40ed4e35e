import { latin1, Scanner, withPlainEncoding } from '@coppice/io';
import { readMeshFile } from '@coppice/io/node';
import { InputError } from '@coppice/scheme';
import { indexByLabel } from './match/file-cells.js';
import type { Model } from './model.js';
import { counted } from './words.js';

/** The numbers of a file, the place of each, and whether there are two on every line. */
function readNumbers(scanner: Scanner): { numbers: number[]; places: number[]; inPairs: boolean } {
  const [numbers, places]: [number[], number[]] = [[], []];
  const error = /#(N\/A|DIV\/0!|VALUE!|REF!|NUM!|NAME\?)/.exec(latin1(scanner.bytes));
  if (error !== null) {
    scanner.at = error.index;
    scanner.fail(`${error[0]} is a spreadsheet's error`, 'Put a number there');
  }
  // A table may begin with the names of its columns.
  scanner.peek();
  if (/^[a-z_]+([ \t,;"]+[a-z_]+)?"?\r?\n/i.test(latin1(scanner.bytes.subarray(scanner.at, scanner.at + 80))))
    scanner.restOfLine();
  let inPairs = true;
  // How many lines can only be a cell and its mark, and where the first line with a lone number is.
  let [marked, lone] = [0, -1];
  while (scanner.peek() >= 0) {
    const before = numbers.length;
    while (scanner.peekInLine() >= 0) {
      places.push(scanner.at);
      numbers.push(scanner.integer("a mark or a cell's number"));
    }
    inPairs &&= numbers.length === before + 2;
    if (numbers.length === before + 2 && numbers[before]! > 1 && numbers[before + 1]! <= 1) marked++;
    if (numbers.length === before + 1 && lone < 0) lone = places[before]!;
  }
  if (marked > 0 && lone >= 0) {
    scanner.at = lone;
    scanner.fail('this line has one number, but others have a cell and its mark', 'Give both on every line');
  }
  // One line with two numbers lists two cells, unless the second can only be a mark.
  return { numbers, places, inPairs: inPairs && (numbers.length > 2 || numbers[1]! <= 1) };
}

/**
 * Reads marks for the local cells of a model as it was opened: 1 to refine, -1 to coarsen, 0 to keep. The file has a
 * mark for every cell in the order of the mesh's file, or a cell's number and its mark on each line, or just the numbers
 * of the cells to refine.
 */
export async function readMarks(path: string, model: Model): Promise<Int8Array> {
  const { layout, cells, path: meshPath } = model.input;
  const scanner = new Scanner(withPlainEncoding(await readMeshFile(path)), { comments: '#', blanks: ',;[]"' });
  const { numbers, places, inPairs } = readNumbers(scanner);
  if (numbers.length === 0)
    throw new InputError(`${path} holds no marks. Leave out --marks to keep the mesh as it is.`);
  const count = cells.globalCellCount;
  const placeOfCell = layout.match?.fileCells ?? layout.cellLabels;
  const mayBeNumbers = numbers.every((number) => number >= 0) && new Set(numbers).size === numbers.length;
  const areMarks = numbers.every((number) => Math.abs(number) <= 1);
  if (!inPairs && numbers.length === count && (areMarks || !mayBeNumbers))
    return Int8Array.from(placeOfCell, (place) => Math.sign(numbers[place]!));
  if (!inPairs && areMarks && !mayBeNumbers) {
    const cause = `it has ${counted(numbers.length, 'mark')}, but ${meshPath} has ${counted(count, 'cell')}`;
    throw new InputError(`${path}: ${cause}. Give a mark for each cell, or a cell's number and its mark on each line.`);
  }
  const indexOf = indexByLabel(layout.data?.cellLabels, count);
  const marks = new Int8Array(count);
  for (let at = 0; at < numbers.length; at += inPairs ? 2 : 1) {
    const place = indexOf(numbers[at]!);
    scanner.at = places[at]!;
    if (place < 0) scanner.fail(`${meshPath} has no cell ${numbers[at]}`, 'Give the numbers that the cells have there');
    marks[place] = inPairs ? Math.sign(numbers[at + 1]!) : 1;
  }
  return Int8Array.from(placeOfCell, (place) => marks[place]!);
}
