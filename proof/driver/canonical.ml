(* Reads the canonical text of a model, in any version. Sums, signs and the discount are for the proved code to check.
   The model lies in flat arrays, and its names stay in the text. *)
open Proved
open Scan

(* What follows the name on the line of a state and of an action, and the index on that of a successor. *)
type marks = { is_target : bool; is_end : bool; is_shared : bool; at_horizon : q }
type edge = { pay : q; first : q; second : q; scenario : int }
type kind = { word : string; p : int; radius : q; read_edge : Scan.t -> edge }

type t = {
  version : int; model : model;
  name : int -> string; label : int -> int -> string; weighted : int -> int -> bool }

let remedy = "; make the text with rmdp convert --to canonical"
let field s read = expect s " "; read s
let either s yes no = skip s yes || (expect s no; false)
let name s = let length = natural s in expect s ":"; take s length
let ones _ = one

let marks goal s =
  let is_target = skip s " target" in
  let is_end = goal = Total true && skip s " end" in
  let is_shared = skip s " shared" in
  let at_horizon = match goal with Horizon _ when skip s " final " -> number s | _ -> zero in
  { is_target; is_end; is_shared; at_horizon }

let edge word s =
  let pay = field s number in
  let first = field s number in
  let second = if word = "box" || word = "weighted" then field s number else one in
  let scenario = if word = "scenarios" then field s natural else 0 in
  { pay; first; second; scenario }

let edge_readers = List.map (fun word -> word, remembered (edge word)) [ "point"; "box"; "ball"; "weighted"; "scenarios" ]

let kind s =
  let word = field s (fun s -> take_while s (fun c -> c > ' ')) in
  let read_edge = try List.assoc word edge_readers with Not_found -> fail s ("the set " ^ quote word ^ " is not covered") in
  let ball = word = "ball" || word = "weighted" in
  let p = if ball then field s natural else 0 in
  if p > 64 then fail s "a norm above 64 is not covered";
  { word; p; radius = (if ball then field s number else zero); read_edge }

(* An array that is filled from the start, with capacity for as many items as the text has lines that begin like them. *)
type 'a lines = { items : 'a array; mutable count : int }

let lines s begins blank =
  let rec count from n = match String.index_from_opt s.text from '\n' with
    | Some i when i + 1 < String.length s.text -> count (i + 1) (if begins s.text.[i + 1] then n + 1 else n)
    | _ -> n in
  let capacity = count 0 1 in
  { items = Array.make capacity 0; count = 0 }, { items = Array.make capacity blank; count = 0 }

let push lines x = lines.items.(lines.count) <- x; lines.count <- lines.count + 1
let like lines = { items = Array.make (Array.length lines.items) 0; count = 0 }
let disorder s what = fail s (what ^ " repeat or are out of order" ^ remedy)

(* Reads each item that starts with the word and a name, and keeps where the name stands. *)
let named s word what places read =
  let before = ref None in
  while skip s word do
    push places s.at;
    let own = name s in
    if Option.fold !before ~none:false ~some:(fun other -> String.compare other own >= 0) then disorder s what;
    before := Some own;
    read ()
  done

let successors s kind indices edges =
  let scenario = ref (-1) and before = ref (-1) in
  while is_digit (peek s) do
    let index = natural s in
    let e = kind.read_edge s in
    if e.scenario = !scenario && index <= !before then disorder s "successors";
    if e.scenario <> !scenario && e.scenario <> !scenario + 1 then fail s ("the scenarios are not numbered from 0" ^ remedy);
    scenario := e.scenario; before := index;
    push indices index; push edges e
  done

let row kind indices (edges : edge array) from width =
  let first j = edges.(from + j).first and second j = edges.(from + j).second in
  let choices = match kind.word with
    | "point" -> Point first
    | "box" -> Box (first, second)
    | "ball" -> Ball (first, ones, kind.p, kind.radius)
    | "weighted" -> Ball (first, second, kind.p, kind.radius)
    | _ ->
      let cut = ref [ width ] in
      for j = width - 1 downto 0 do if j = 0 || edges.(from + j).scenario <> edges.(from + j - 1).scenario then cut := j :: !cut done;
      let cut = Array.of_list !cut in
      Scenarios (first, Array.length cut - 1, Array.get cut) in
  { width; next = (fun j -> indices.(from + j)); payoff = (fun j -> edges.(from + j).pay); choices }

(* Returns the number of states, and a function for each of: a state, its name, and its actions' names and kinds. *)
let states s goal =
  let name_at, all_marks = lines s (Char.equal 's') { is_target = false; is_end = false; is_shared = false; at_horizon = zero } in
  let label_at, kinds = lines s (Char.equal 'a') { word = ""; p = 0; radius = zero; read_edge = edge "" } in
  let indices, edges = lines s is_digit { pay = zero; first = zero; second = zero; scenario = 0 } in
  let first_row = like name_at and first_edge = like label_at and balls = Hashtbl.create 1 in
  let read_marks = remembered (marks goal) and read_kind = remembered kind in
  named s "state " "states" name_at (fun () ->
    let i = all_marks.count and own = read_marks s in
    push all_marks own; push first_row kinds.count;
    named s "action " "actions" label_at (fun () ->
      let kind = read_kind s in
      if own.is_shared && (kind.word = "ball" || kind.word = "weighted") then Hashtbl.replace balls i (kind.p, kind.radius);
      push kinds kind; push first_edge edges.count;
      successors s kind indices edges);
    if own.is_shared && not (Hashtbl.mem balls i) then fail s ("a shared state has no ball" ^ remedy));
  push first_row kinds.count; push first_edge edges.count;
  let place i a = first_row.items.(i) + a and text_at at = name { s with at } in
  let action r = let from = first_edge.items.(r) in row kinds.items.(r) indices.items edges.items from (first_edge.items.(r + 1) - from) in
  let state i =
    let own = all_marks.items.(i) in
    { actions = place (i + 1) 0 - place i 0; action = (fun a -> action (place i a));
      shared = (if own.is_shared then Hashtbl.find_opt balls i else None); target = own.is_target; ends = own.is_end; final = own.at_horizon } in
  name_at.count, state, (fun i -> text_at name_at.items.(i)), (fun i a -> text_at label_at.items.(place i a)), (fun i a -> kinds.items.(place i a))

(* The draw lines of one step. A state with one action has none. *)
let draws s size actions () =
  let drawn = Hashtbl.create 16 in
  while skip s "draw " do
    let state = natural s in
    let a = field s natural in
    if state >= size || a >= actions state || actions state = 1 || Hashtbl.mem drawn (state, a) then
      fail s ("the draw repeats, or names no choice of the model" ^ remedy);
    Hashtbl.add drawn (state, a) (field s number);
    expect s "\n"
  done;
  fun state a -> if actions state = 1 then one else Option.value (Hashtbl.find_opt drawn (state, a)) ~default:zero

let policy s draws = function
  | _ when ended s -> None
  | _ when skip s "lots\n" -> let given = draws () in Some (fun _ -> given)
  | Horizon n ->
    let count = ref 0 in
    let more () = !count < n && (expect s (Printf.sprintf "step %d\n" !count); incr count; true) in
    Some (Array.get (repeat more draws))
  | _ -> None

let read s =
  if not (skip s "rmdp-model/") then fail s ("this is not the canonical text of a model" ^ remedy);
  let version = natural s in
  if version < 1 || version > 3 then fail s (Printf.sprintf "rmdp-model/%d is not covered" version);
  let discount = field s number in
  let rewards = either s " reward" " cost" in
  let helpful = either s " best" " worst" in
  let goal =
    if version = 1 || skip s " discounted" then Discounted
    else if skip s " reach" then Reach
    else if skip s " horizon " then Horizon (natural s)
    else if version = 3 && skip s " total" then Total false
    else if version = 3 && skip s " until" then Total true
    else fail s "this objective is not covered" in
  (match goal with Horizon n when n > 1_000_000 -> fail s "a horizon above 10^6 is not covered" | _ -> ());
  expect s "\n";
  let size, states, name, label, kind = states s goal in
  let policy = policy s (draws s size (fun i -> (states i).actions)) goal in
  if not (ended s) || size = 0 then fail s ("expected a state, an action or a successor" ^ remedy);
  { version; model = { size; states; discount; goal; rewards; helpful; policy }; name; label; weighted = (fun i a -> (kind i a).word = "weighted") }

(* A certificate that can be read, and does not fit the model. *)
exception Invalid of string

let invalid format = Printf.ksprintf (fun reason -> raise (Invalid reason)) format

(* The index of a name among items in ascending order. *)
let find what name_of count name =
  let rec search low high =
    if low >= high then invalid "The %s %s does not exist." what (quote name);
    let middle = (low + high) / 2 in
    let order = String.compare name (name_of middle) in
    if order = 0 then middle else if order < 0 then search low middle else search (middle + 1) high in
  search 0 count

(* Names mostly come in order, so the last state that was found and the next one are tried first. *)
let state_named =
  let last = ref 0 in
  fun text name ->
    let is i = i < text.model.size && String.equal (text.name i) name in
    if not (is !last) then last := if is (!last + 1) then !last + 1 else find "state" text.name text.model.size name;
    !last
