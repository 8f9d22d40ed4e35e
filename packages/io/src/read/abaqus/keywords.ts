import { normalised, type Keyword } from './lines.js';

/** How a card cites the mesh, and so how it follows a refinement. */
export type Role =
  /** By nothing, or only by the names of sets and surfaces. */
  | 'plain'
  /** Each row begins with nodes, and gives: degrees of freedom held; values; a load; something else that stays at them. */
  | 'support'
  | 'node-values'
  | 'point-load'
  | 'points'
  /** Each row begins with elements, and gives: a label that may name a face; values; values at an integration point. */
  | 'element-load'
  | 'element-values'
  | 'integration-points'
  /** Each field is a member, or a set of them. */
  | 'node-list'
  | 'element-list'
  | 'equation'
  | 'mpc'
  | 'normal'
  /** It reads a file that was made for the mesh as it is. */
  | 'stored'
  | 'unknown';

/** The keywords of CalculiX 2.20 that are 'plain', and Abaqus's for output. */
const PLAIN = new Set(
  `AMPLITUDE BASEMOTION BEAMGENERALSECTION BEAMSECTION BUCKLE CFD CHANGEFRICTION CHANGEMATERIAL CHANGEPLASTIC
  CHANGESOLIDSECTION CHANGESURFACEBEHAVIOR CLEARANCE COMPLEXFREQUENCY CONDUCTIVITY CONSTRAINT CONTACTDAMPING CONTACTFILE
  CONTACTOUTPUT CONTACTPAIR CONTACTPRINT CONTROLS CORRELATIONLENGTH COUPLEDTEMPERATURE-DISPLACEMENT COUPLING CREEP
  CYCLICHARDENING CYCLICSYMMETRYMODEL DAMPING DASHPOT DEFORMATIONPLASTICITY DENSITY DEPVAR DESIGNRESPONSE DESIGNVARIABLES
  DISTRIBUTING DISTRIBUTIONTABLE DYNAMIC ELASTIC ELECTRICALCONDUCTIVITY ELECTROMAGNETICS ELEMENTOUTPUT ELFILE ELPRINT
  ENDSTEP EXPANSION FACEPRINT FEASIBLEDIRECTION FILTER FLUIDCONSTANTS FLUIDSECTION FLUIDSECTIONS FREQUENCY FRICTION GAP
  GAPCONDUCTANCE GAPHEATGENERATION GEOMETRICCONSTRAINT GREEN HEADING HEATTRANSFER HYPERELASTIC HYPERFOAM KINEMATIC
  MAGNETICPERMEABILITY MASS MATERIAL MEMBRANESECTION MODALDAMPING MODALDYNAMIC MODELCHANGE NETWORKMPC NOANALYSIS NODEFILE
  NODEOUTPUT NODEPRINT OBJECTIVE ORIENTATION OUTPUT PHYSICALCONSTANTS PLASTIC PRE-TENSIONSECTION PREPRINT REFINEMESH
  RESTART RIGIDBODY ROBUSTDESIGN SECTIONPRINT SELECTCYCLICSYMMETRYMODES SENSITIVITY SHELLSECTION SOLIDSECTION
  SPECIFICGASCONSTANT SPECIFICHEAT SPRING STATIC STEADYSTATEDYNAMICS STEP SUBMODEL SUBSTRUCTUREGENERATE
  SUBSTRUCTUREMATRIXOUTPUT SURFACEBEHAVIOR SURFACEINTERACTION TIE TIMEPOINTS TRANSFORM TRANSFORMF
  UNCOUPLEDTEMPERATURE-DISPLACEMENT USERELEMENT USERMATERIAL USERSECTION VALUESATINFINITY VIEWFACTOR VISCO`.split(
    /\s+/,
  ),
);

const ROLES: ReadonlyMap<string, Role> = new Map(
  Object.entries({
    support: 'BOUNDARY',
    'node-values': 'TEMPERATURE NODALTHICKNESS INITIALCONDITIONS',
    'point-load': 'CLOAD CFLUX',
    points: 'DISTRIBUTINGCOUPLING RETAINEDNODALDOFS',
    'element-load': 'DLOAD DSLOAD DFLUX DSFLUX FILM SFILM RADIATE SRADIATE BOUNDARYF MASSFLOW',
    'element-values': 'DISTRIBUTION',
    'integration-points': 'INITIALSTRAININCREASE',
    equation: 'EQUATION',
    mpc: 'MPC',
    normal: 'NORMAL',
    stored: 'CRACKPROPAGATION HCF MATRIXASSEMBLE',
  }).flatMap(([role, names]) => names.split(' ').map((name) => [name, role as Role] as const)),
);

/** The value of the parameter TYPE, in upper case and without spaces. */
export const typeOf = ({ parameters }: Keyword): string => normalised(parameters.get('TYPE') ?? '');

export function roleOf(keyword: Keyword): Role {
  const { name, parameters } = keyword;
  const type = typeOf(keyword);
  if (/^(RESTART|VIEWFACTOR)$/.test(name) && parameters.has('READ')) return 'stored';
  if (ROLES.has(name) && (parameters.has('FILE') || parameters.has('INPUT'))) return 'stored';
  if (name === 'INITIALCONDITIONS') {
    if (/^(STRESS|PLASTICSTRAIN|SOLUTION)$/.test(type)) return 'integration-points';
    if (!/^(TEMPERATURE|DISPLACEMENT|(FLUID)?VELOCITY|(TOTAL)?PRESSURE|MASSFLOW|TURBULENCE)$/.test(type))
      return 'unknown';
  }
  if (name === 'MODELCHANGE' && type === 'ELEMENT') return 'element-list';
  if (name === 'SUBMODEL' && type === 'NODE') return 'node-list';
  if (name === 'EQUATION' && parameters.has('REMOVE')) return 'points';
  return ROLES.get(name) ?? (PLAIN.has(name) ? 'plain' : 'unknown');
}

/** Whether the card only asks for results. */
export const isOutputRequest = ({ name }: Keyword): boolean => /(PRINT|FILE|OUTPUT)$/.test(name);
