import { describe } from "vitest";
import { GATES } from "../../src/ir/gates.js";
import { testGateRow } from "../harness/gate-laws.js";

describe.each(Object.keys(GATES))("the row of %s", testGateRow);
