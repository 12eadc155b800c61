/** How much memory shots may take in order to share work. No distribution depends on these. */
export const SHOT_TUNING = {
  /** The most branches that wait at merge points, and the most memory that they take. */
  waitingBranches: 2 ** 13,
  waitingBytes: 2 ** 23,
  /** A state smaller than this is always copied, and never evicted. */
  negligibleBytes: 2 ** 16,
  /** Suspended branches may take this much memory, and this share of the size of the largest state. */
  spareBytes: 2 ** 25,
  spareShare: 1 / 8,
};

export type ShotTuning = Readonly<typeof SHOT_TUNING>;
