import { type CHeader, isBoolType, isNumberType, resolveType } from "./header/types.js";
import { snakeCase } from "./names.js";
import type { ChosenFunction } from "./select.js";
import { isLength } from "./values.js";

const SUCCESS = /(?:^|_)(?:ok|okay|success|no_err(?:or)?|err(?:or)?_none)$/;
const ZERO_IS_SUCCESS = /\b(?:0|zero)\W+(?:(?:on|if|for|means)\s+)?(?:success|no error|ok\b)/i;
const SIGNED_DATA = /rssi|snr|temp|dbm|power|offset|error|accel|gyro|raw|^(?:read|peek)$/;
/** Status types of SDKs, whose headers are seldom at hand. */
const SDK_SUCCESS = new Map([
  ["esp_err_t", "ESP_OK"],
  ["HAL_StatusTypeDef", "HAL_OK"],
  ["nrfx_err_t", "NRFX_SUCCESS"],
  ["ret_code_t", "NRF_SUCCESS"],
]);

const isSuccess = (name: string): boolean => SUCCESS.test(snakeCase(name));

/** A guess at `codegen.expect`: `any` for a result that is data, and undefined where there is no integer to check. */
export function guessExpectation(
  header: CHeader,
  { returns, role, parameters, ownName, comment }: ChosenFunction,
): string | undefined {
  const { base, pointers, definition } = resolveType(header, returns);
  if (pointers > 0 || returns.isReference || definition?.kind === "record" || /^(?:void|float|double)$/.test(base))
    return undefined;
  if (definition?.kind === "enum") return definition.members.find(isSuccess) ?? "any";
  if (!isNumberType(base)) return SDK_SUCCESS.get(returns.base) ?? "any";
  const success = [...header.constants].find(([name, value]) => value === 0 && isSuccess(name))?.[0];
  if (ZERO_IS_SUCCESS.test(comment) && !isBoolType(base)) return success ?? "0";
  const reads = role.kind === "getter" || /(?:^|_)(?:get|read|measure(?!ment)|parse)/.test(snakeCase(ownName));
  const hasOutput = parameters.some(({ type }) => {
    const { pointers: depth, base: target } = resolveType(header, type);
    return depth > 0 && !type.isConst && (parameters.length > 1 || isNumberType(target));
  });
  const isUnsigned = /^(?:std::)?(?:u|size|byte|word)/.test(base);
  if (reads && !hasOutput && !/err|status|result/i.test(returns.base))
    return isUnsigned || isBoolType(base) || SIGNED_DATA.test(snakeCase(ownName)) ? "any" : ">= 0";
  if (isBoolType(base)) return role.kind === "other" || role.kind === "getter" ? "any" : "true";
  const mayCount = /size|off/.test(returns.base) || (base === "int" && (reads || parameters.some(isLength)));
  if (success && !mayCount) return success;
  if (isUnsigned) return "any";
  // Error codes may be positive. Too strict a guess stops the run with a message, while too lax a one goes unnoticed.
  if (!header.isCpp && !mayCount) return "0";
  return role.kind === "init" && header.includes.includes("Arduino.h") ? "1" : ">= 0";
}
