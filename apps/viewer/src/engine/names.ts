/** A name for what is saved from a mesh, without an extension. It is never the name of the mesh itself. */
export function outputStem(argument: string): string {
  const stem = argument.replace(/^.*[\\/]/s, '').replace(/\.[^.]*$/, '');
  return `${stem.replace(/[^\p{L}\p{N}_]+/gu, '-').replace(/^-|-$/g, '') || 'mesh'}-refined`;
}
