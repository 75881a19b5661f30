import { AS_STATED, type CodeTable } from './entry.js';

/** What reading, resuming or replaying a recording finds. */
export const RECORDING_CODES = {
  FIRMWARE_CHANGED: {
    raises: 'power',
    cause: "The radio's firmware changed between the measurements of one transmitter.",
    remedy: 'measure that transmitter again in a new run',
  },
  LOSS_CORRECTED: {
    raises: 'power',
    explainsShortfall: true,
    cause: 'The path loss was corrected upwards after some of the readings were taken.',
    remedy: 'measure those points again in a new run',
  },
  READING_DROPPED: {
    raises: 'power',
    cause: 'The record holds a higher reading that was not confirmed.',
    remedy: 'measure the point again',
  },

  POINTS_LEFT_OUT: {
    harmless: 'the profile declares which points the device has',
    cause: AS_STATED,
  },
  RECORDED_VERDICT: { harmless: 'it states the verdict under the recorded profile', cause: AS_STATED },

  OTHER_PROFILE: { note: true, cause: AS_STATED },
  PROFILE_CHANGED: { note: true, cause: AS_STATED },
} satisfies CodeTable;
