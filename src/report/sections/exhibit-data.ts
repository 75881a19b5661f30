import { distinct, groupBy } from '../../common/lists.js';
import { type ExposureCheck, exposureChecks } from '../../evaluate/checks.js';
import type { AntennaResult, Evaluation } from '../../evaluate/evaluation.js';
import type { Session } from '../../evaluate/provenance.js';
import type { Doubt, Exposure, Result, ResultPoint, TransmitterExposure } from '../../evaluate/result.js';
import { RULES, type RulesName } from '../../exposure/limits.js';
import { MARKETS, type Market } from '../../exposure/markets.js';
import { profileMarkets } from '../../profile/markets-and-antennas.js';
import { type ModeParameters, resolveParameters } from '../../profile/mode-parameters.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import type { Lab } from '../lab.js';
import type { ExhibitOptions } from '../options.js';
import { pointsWithSmallestMargin } from '../smallest-margin.js';
import { listInWords } from './wording.js';

/** A file that the figures come from. */
export interface InputFile {
  role: 'Recording' | 'Profile' | 'Power table';
  name: string;
  /** The hash of the whole file, as sha256sum gives it. */
  sha256: string;
  /** The hash in a recording's last line, which only a properly closed recording has. */
  seal?: string;
  /** For a power table, the lines that describe how each column was read. */
  account?: string[];
}

/** One recording or table, with the result that it has by itself. */
export interface Run extends Pick<Result, 'verdict' | 'marginal' | 'simulated' | 'unit' | 'tags' | 'firmware'> {
  name: string;
  sessions: readonly Session[];
}

/** What an exhibit or a sheet is written from. */
export interface ExhibitSource {
  evaluation: Evaluation;
  /** With several runs, this includes each run's own verdict, reasons and doubts. */
  result: Result;
  runs: Run[];
  /** With several runs, this returns the run in which a point had its highest reading. */
  runWithHighestReading?(point: ResultPoint): Run | undefined;
  inputs: InputFile[];
  /** What the user should check about the runs, such as one serial number for all boards. */
  advice?: string[];
  /** For a permissive change: the result before it. */
  before?: Result;
  lab?: Lab;
}

/** Modes whose antennas combine in the same way share a row of the calculation. */
function gainKey({ combined, gainDbi }: ModeParameters): string {
  return String(combined?.model ?? gainDbi);
}

/** Holds the result and the options, with the values derived from them that several sections need. */
export class ExhibitData {
  readonly result: Result;
  /** The profile, with the gains of the antenna set that the result shows. */
  readonly profile: Profile;
  readonly lab: Lab | undefined;
  readonly full: boolean;
  readonly simulated: boolean;
  readonly sessions: Session[];
  readonly antennaSets: AntennaResult[];
  /** The separation distances of the evaluation, in words: "20 cm", or "0.5 and 20 cm". */
  readonly distancesText: string;
  readonly hasOneDistance: boolean;
  /** Every transmitter and group, under each set of rules. */
  readonly checks: (ExposureCheck & { rules: RulesName })[];
  readonly guardBandDb: number | undefined;
  /** The result's doubts without the guard band, which is stated as the decision rule instead. */
  readonly doubts: Doubt[];
  private readonly resultByPoint: Map<ResultPoint, Result>;
  private readonly pointsByTransmitter: Map<string, ResultPoint[]>;
  private readonly rowsByRules: Map<RulesName, TransmitterExposure[]>;

  constructor(
    readonly source: ExhibitSource,
    readonly options: ExhibitOptions,
  ) {
    const { result, evaluation } = source;
    this.result = result;
    this.profile = evaluation.profile;
    this.lab = source.lab;
    this.full = options.full === true;
    this.simulated = result.simulated || source.before?.simulated === true;
    this.sessions = source.runs.flatMap((run) => run.sessions);
    this.antennaSets = result.antennas.length > 0 ? evaluation.antennaResults() : [];
    const distancesCm = distinct(this.profile.transmitters.map((each) => this.distanceCm(each)));
    this.distancesText = `${listInWords(distancesCm.sort((a, b) => a - b).map(String))} cm`;
    this.hasOneDistance = distancesCm.length === 1;
    this.checks = result.exposure.flatMap((each) =>
      exposureChecks(each).map((check) => ({ ...check, rules: each.rules })),
    );
    this.guardBandDb = result.doubts.find(({ code }) => code === 'GUARD_BAND')?.bound_db ?? undefined;
    this.doubts = result.doubts.filter(({ code }) => code !== 'GUARD_BAND');
    this.resultByPoint = pointsWithSmallestMargin(this.results, (each) => each.points);
    this.pointsByTransmitter = groupBy(this.resultByPoint.keys(), (point) => point.transmitter);
    this.rowsByRules = new Map(result.exposure.map((each) => [each.rules, this.worstCaseForEachGain(each)]));
  }

  /** The expanded uncertainty of power: the higher of the bench's and the laboratory's. */
  get uncertaintyDb(): number | undefined {
    return Math.max(this.result.uncertainty_db ?? 0, this.lab?.uncertainty_db ?? 0) || undefined;
  }

  /** Returns the overall result, followed by the result for each antenna set. */
  get results(): Result[] {
    return [this.result, ...this.antennaSets.map(({ result }) => result)];
  }

  /** The options `preparedBy` and `approvedBy` replace the lab file's first and last signer. */
  get signers(): { role: string; name: string }[] {
    const { preparedBy, approvedBy } = this.options;
    const listed = this.lab?.signers ?? [{ name: '' }, { name: '' }];
    const signers = listed.map(({ name, title, role }, index) => ({
      role: role ?? (index === listed.length - 1 ? 'Approved by' : index === 0 ? 'Prepared by' : 'Reviewed by'),
      name: title ? `${name}, ${title}` : name,
    }));
    if (preparedBy) signers.splice(0, signers.length > 1 ? 1 : 0, { role: 'Prepared by', name: preparedBy });
    if (approvedBy) signers.splice(-1, 1, { role: 'Approved by', name: approvedBy });
    return signers;
  }

  /** The device's identifiers. A document for one regulator leaves out those of the others. */
  get device(): Profile['device'] {
    const { fcc_id, ic, ...device } = this.profile.device;
    const isFor = (market: Market): boolean =>
      this.result.covers?.market === undefined || profileMarkets(this.profile).includes(market);
    return { ...device, ...(isFor('us') && { fcc_id }), ...(isFor('ca') && { ic }) };
  }

  get canadianExposure(): Exposure[] {
    return this.result.exposure.filter(({ rules }) => RULES[rules].authority === 'ised');
  }

  get hasCanadianAnnex(): boolean {
    return this.canadianExposure.length > 0 && !this.result.monitor;
  }

  distanceCm({ distance_cm }: Transmitter): number {
    return distance_cm ?? this.profile.distance_cm;
  }

  transmitterPoints(transmitter: string): ResultPoint[] {
    return this.pointsByTransmitter.get(transmitter) ?? [];
  }

  /** Returns each transmitter at its worst point, once for each way in which its antennas combine, such as CDD and beamforming. */
  calculationRows(rules: RulesName): TransmitterExposure[] {
    return this.rowsByRules.get(rules) ?? [];
  }

  /** Returns the antenna set that gives this point the smallest margin to its power limit. */
  antennaSetName(point: ResultPoint): string | undefined {
    return this.resultByPoint.get(point)?.antenna;
  }

  /** Modes that share a name are labelled with their markets, as in "HE20 (ca, eu)". A document for one market omits that. */
  modeName(mode: string): string {
    if (profileMarkets(this.profile).length > 1) return mode;
    return mode.replace(/ \(([^()]+)\)$/, (_, label: string) => {
      const sets = label.split(', ').filter((word) => !MARKETS.includes(word as Market));
      return sets.length > 0 ? ` (${sets.join(', ')})` : '';
    });
  }

  /** Tells whether a row of the calculation is at this point, under any of the rules, or would be with another antenna set. */
  isWorstCase({ transmitter, mode, freq_mhz }: ResultPoint): boolean {
    const ofSets = this.antennaSets.flatMap(({ result }) => result.exposure.map((each) => each.transmitters));
    return [...this.rowsByRules.values(), ...ofSets].some((rows) =>
      rows.some((each) => each.name === transmitter && each.mode === mode && each.freq_mhz === freq_mhz),
    );
  }

  private worstCaseForEachGain({ rules, transmitters }: Exposure): TransmitterExposure[] {
    if (this.result.monitor) return transmitters;
    const { profile } = this;
    const usualKeys = new Map(
      profile.transmitters.map((each) => [each.name, gainKey(resolveParameters(profile, each, { name: '' }))]),
    );
    // A mode that transmits on one chain combines no gains, so it needs no row of its own.
    return this.source.evaluation.worstCasesBy(rules, ({ parameters, ref }) =>
      parameters.chains.length > 1 ? gainKey(parameters) : String(usualKeys.get(ref.transmitter)),
    );
  }
}
