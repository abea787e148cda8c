(* Reads a certificate, in any version. Its bounds and its question are trusted to be read rightly. *)
open Proved
open Canonical

(* One side of one level: its bounds, and its witnesses by state and action. *)
type half = { stated : Column.t; shown : (int, witness option array) Hashtbl.t }

let halves text = let half () = { stated = Column.empty text; shown = Hashtbl.create 1 } in half (), half ()
let pick low (lower, upper) = if low then lower else upper

(* Of two witnesses for one action, which version 1 allows, the first is checked. *)
let witnesses text s ~repeats table = Json.items s (fun () ->
  let i, a, w = Witness.read text s in
  if not (Hashtbl.mem table i) then Hashtbl.add table i (Array.make (text.model.states i).actions None);
  let row = Hashtbl.find table i in
  if Option.is_none row.(a) then row.(a) <- Some w else repeats := true)

(* Only the bounds of a total may be infinite. *)
let level_member text s ~repeats (low, high) = function
  | "lower_witnesses" -> witnesses text s ~repeats low.shown
  | "upper_witnesses" -> witnesses text s ~repeats high.shown
  | key -> Column.member text s ~infinite:(is_total text.model) [ "lower", low.stated; "upper", high.stated ] key

let check_needed text low half = half.shown |> Hashtbl.iter (fun i _ ->
  let st = text.model.states i and goal = text.model.goal in
  let needless = match Column.get half.stated i with
    | Absent -> true
    | Infinite positive -> positive <> low
    | Number w -> goal = Reach && low && leq w zero in
  if needless || st.target || st.ends || goal = Horizon 0 then
    invalid "State %s has a witness, and no bound that needs one." (Scan.quote (text.name i)))

(* The keys of lower_total or upper_total. *)
type total = { seconds_at : Column.t; ranks_at : Column.t; bases : Column.t; mutable at_least : q }

let blank_total text = { seconds_at = Column.empty text; ranks_at = Column.empty text; bases = Column.empty text; at_least = zero }
let is_blank t = t.seconds_at.count + t.ranks_at.count + t.bases.count = 0 && qeq_bool t.at_least zero

let read_total text s t = Json.record s (function
  | "large" -> t.at_least <- Json.number s
  | key -> Column.member text s [ "second", t.seconds_at; "ranks", t.ranks_at; "base", t.bases ] key)

(* An infinity on the side that claims nothing is no bound. On the other, the bound stands for the base. *)
let bounds low half t i = match Column.get half.stated i with
  | Number w -> Some w
  | Infinite positive when positive = low -> Some (Column.number t.bases i ~default:zero)
  | Infinite _ | Absent -> None

let totals text low half t =
  let ranks i = match Column.get t.ranks_at i with
    | Number x -> (match Scan.as_natural x with Some r when r <= 1_000_000_000 -> r | _ -> invalid "A rank is not a whole number from 0 to 10^9.")
    | _ -> 0 in
  if t.ranks_at.count > 0 then for i = 0 to text.model.size - 1 do ignore (ranks i) done;
  let second i = Column.number t.seconds_at i ~default:(or_zero (bounds low half t i)) in
  { infinite = (fun i -> match Column.get half.stated i with Infinite positive -> positive = low | _ -> false);
    ranks; large = t.at_least; seconds = (if t.seconds_at.count > 0 then Some second else None) }

(* Returns the question, and what is proved if the certificate is valid. *)
let question text s state relation threshold answer =
  match state, threshold, answer with
  | None, None, "" when relation = "" -> NoQuestion, "every state's value lies within its stated bounds"
  | Some name, Some x, ("yes" | "no") ->
    let up, strictly = match relation with
      | "" | ">=" -> true, false | ">" -> true, true | "<=" -> false, false | "<" -> false, true
      | _ -> invalid "The relation %s is unknown." (Scan.quote relation) in
    let up, strictly = if answer = "yes" then up, strictly else not up, not strictly in
    let words = match up, strictly with true, false -> "at least" | true, true -> "above" | false, false -> "at most" | false, true -> "below" in
    Compares (state_named text name, up, strictly, Json.number_of s x),
    Printf.sprintf "the value of state %s is %s %s: the answer is %s" (Scan.quote name) words x answer
  | _ -> invalid "A question needs a state, a threshold, and the answer yes or no."

let format s = match Json.string s with
  | "rmdp-certificate/1" -> 1
  | "rmdp-certificate/2" -> 2
  | "rmdp-certificate/3" -> 3
  | other -> Scan.fail s ("the format " ^ Scan.quote other ^ " is not covered")

let read text ~digest s =
  let m = text.model in
  let version = ref 0 and named = ref false and state = ref None and relation = ref "" and threshold = ref None and answer = ref "" in
  let top = halves text and steps = ref [||] and ranks = Column.empty text and repeats = ref false in
  let more = (blank_total text, blank_total text) in
  let step s = let level = halves text in Json.record s (level_member text s ~repeats level); level in
  ignore (Scan.skip s "\u{FEFF}");
  Json.record s (function
    | "format" -> version := format s
    | "model" -> named := true; if Json.string s <> digest then invalid "It is about another model: this one is %s." digest
    | "flags" -> Json.pass s
    | "state" -> state := Some (Json.string s)
    | "relation" -> relation := Json.string s
    | "threshold" -> threshold := Some (Json.string s)
    | "answer" -> answer := Json.string s
    | "ranks" | "ranks_list" as key -> Column.member text s [ "ranks", ranks ] key
    | "steps" -> steps := Json.list s step
    | "lower_total" -> read_total text s (fst more)
    | "upper_total" -> read_total text s (snd more)
    | key -> level_member text s ~repeats top key);
  Json.blank s;
  if not (Scan.ended s) then Scan.fail s "there is text after the certificate";
  if !version = 0 then Scan.fail s "there is no format, so this is not a certificate";
  if not !named then invalid "It names no model.";
  if !version < text.version then invalid "This model needs rmdp-certificate/%d." text.version;
  if !version > 1 && !repeats then invalid "An action has two witnesses on one side.";
  if m.goal <> Reach && ranks.count > 0 then invalid "It has ranks, which only reaching a target needs.";
  if not (is_total m || is_blank (fst more) && is_blank (snd more)) then invalid "It has lower_total or upper_total, which only a total needs.";
  let horizon = match m.goal with Horizon n -> n | _ -> 0 in
  if Array.length !steps <> max (horizon - 1) 0 then invalid "It has %d steps, and the model needs %d." (Array.length !steps) (max (horizon - 1) 0);
  let question, claim = question text s !state !relation !threshold !answer in
  if question = NoQuestion && min (fst top).stated.count (snd top).stated.count < m.size then invalid "Without a question, every state needs both bounds.";
  Array.append !steps [| top |] |> Array.iter (fun (low, high) -> check_needed text true low; check_needed text false high);
  let half low k = pick low (if k = horizon then top else !steps.(k - 1)) in
  let for_total = (totals text true (fst top) (fst more), totals text false (snd top) (snd more)) in
  let assemble witnesses =
    let side low k = { bounds = bounds low (half low k) (pick low more); witnesses = (fun i -> witnesses low k i) } in
    { question; lower = side true horizon; upper = side false horizon; earlier = side;
      rank = Column.number ranks ~default:zero; for_total = (fun low -> pick low for_total) } in
  let listed low k i = match Hashtbl.find_opt (half low k).shown i with Some row -> Array.get row | None -> fun _ -> None in
  assemble (if !version = 3 then Find.witnesses text assemble listed else listed), claim
