(* Reads a witness. The theorem holds for any witnesses, so a fault here can only turn a true certificate away. *)
open Proved
open Canonical

let zeros _ = zero
let plain main = { main; escape = main; second = main }

(* Returns the state, the action and the witness. *)
let read text s =
  let state = ref "" and label = ref "" and rule = ref "" and x = ref [||] and index = ref zero and p = ref zero in
  let n = ref zero and t = ref [||] and escape_n = ref zero and escape_t = ref [||] in
  let second_n = ref zero and second_t = ref [||] and has_second = ref false in
  let dual n t = function "n" -> n := Json.number s | "t" -> t := Json.list s Json.number | key -> Json.unknown s key in
  Json.record s (function
    | "state" -> state := Json.string s
    | "action" -> label := Json.string s
    | "rule" -> rule := Json.string s
    | "x" -> x := Json.list s Json.number
    | "index" -> index := Json.number s
    | "p" -> p := Json.number s
    | "theta" | "mu" -> ignore (Json.number s)
    | "escape" -> Json.record s (dual escape_n escape_t)
    | "second" -> has_second := true; Json.record s (dual second_n second_t)
    | key -> dual n t key);
  let i = state_named text !state in
  let st = text.model.states i in
  let a = find "action" (text.label i) st.actions !label in
  let row = st.action a and weighted = text.weighted i a in
  let norm = match st.shared, row.choices with Some (p, _), _ | None, Ball (_, _, p, _) -> p | _ -> 0 in
  let full v = if Array.length v = row.width then Some (Array.get v) else None in
  let optional v = if norm = 1 || Array.length v = 0 then Some zeros else full v in
  let ball n = Option.map (fun t -> Dual (n, t)) in
  let main = match !rule with
    | "centre" -> Some Centre
    | "distribution" -> Option.map (fun x -> Distribution x) (full !x)
    | "scenario" -> Option.map (fun i -> Scenario i) (Scan.as_natural !index)
    | "scenarios" -> Some EveryScenario
    | "box" -> Some Intervals
    | "l1" when not weighted -> Some L1
    | "lp" when not weighted && norm > 1 -> ball !n (full !t)
    | "weighted" when weighted -> ball !n (optional !t)
    | "shared" -> Option.map (fun t -> Shared (!p, !n, t)) (optional !t)
    | _ -> None in
  let further n t = Option.value (ball !n (optional !t)) ~default:Centre in
  match main with
  | Some (Dual _ as main) -> i, a, { main; escape = further escape_n escape_t; second = (if !has_second then further second_n second_t else main) }
  | Some main -> i, a, plain main
  | None -> invalid "The rule %s, with these numbers, does not apply to state %s, action %s." (Scan.quote !rule) (Scan.quote !state) (Scan.quote !label)
