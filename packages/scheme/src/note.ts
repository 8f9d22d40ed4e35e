/** Something that a run dropped, changed or doubts, and that its user should hear of. */
export interface Note {
  /** A 'loss' leaves out or changes part of the input, a 'bad-cell' is invalid, and a 'remark' does no harm. */
  readonly kind: 'loss' | 'bad-cell' | 'remark';
  /** Names the case for programs, such as 'missed-target'. It stays the same when the message is reworded. */
  readonly code: string;
  /** Whole sentences: what happened, and what to do about it. */
  readonly message: string;
}

/** Takes the notes of a call. All ranks get the same ones, so a listener may throw to stop the call. */
export type NoteListener = (note: Note) => void;
