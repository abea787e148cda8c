(* A number for some of the states: a map by name, or the compact list. *)
open Canonical

type entry = Absent | Number of Proved.q | Infinite of bool (* whether it is positive *)

(* The entries lie in a table until they are many, so that memory keeps in step with the file. *)
type t = { size : int; few : (int, entry) Hashtbl.t; mutable all : entry array; mutable count : int }

let empty text = { size = text.model.size; few = Hashtbl.create 1; all = [||]; count = 0 }

let get column i =
  if Array.length column.all > 0 then column.all.(i)
  else if column.count = 0 then Absent
  else Option.value (Hashtbl.find_opt column.few i) ~default:Absent

let set column i entry =
  if Array.length column.all = 0 && column.count >= column.size / 64 then begin
    column.all <- Array.make column.size Absent;
    Hashtbl.iter (Array.set column.all) column.few;
    Hashtbl.reset column.few
  end;
  if Array.length column.all > 0 then column.all.(i) <- entry else Hashtbl.add column.few i entry;
  column.count <- column.count + 1

let entry s ~infinite = match Json.string s with
  | ("inf" | "-inf") as word when infinite -> Infinite (word = "inf")
  | word -> Number (Json.number_of s word)

let read_map text s ~infinite column = Json.members s (fun name ->
  let i = state_named text name in
  if get column i != Absent then Json.repeated s name;
  set column i (entry s ~infinite))

(* A string is the next state's number, k is the k-th of those strings again, and -k passes over k states. *)
let read_list s ~infinite column =
  let next = ref 0 and strings = ref [| Absent |] and count = ref 0 in
  let put entry =
    if !next >= column.size then invalid "A list goes past the model's states.";
    set column !next entry;
    incr next in
  let whole () =
    let start = s.Scan.at in
    let k = Scan.natural s in
    if s.text.[start] = '0' && s.at > start + 1 then Scan.fail s "an entry of a list starts with 0" else k in
  Json.items s (fun () ->
    if Json.token s "-" then begin
      let passed = whole () in
      if passed = 0 then Scan.fail s "a list passes over no state";
      next := min column.size (!next + passed)
    end else if Scan.peek s = '"' then begin
      if !count = Array.length !strings then strings := Array.append !strings !strings;
      !strings.(!count) <- entry s ~infinite;
      put !strings.(!count);
      incr count
    end else
      let k = whole () in
      if k < !count then put !strings.(k) else Scan.fail s "an entry of a list is the place of no earlier string")

(* Reads the member KEY or KEY_list of one of the columns, each of which may hold entries in only one form. *)
let member text s ?(infinite = false) columns key =
  match List.find_opt (fun (name, _) -> key = name || key = name ^ "_list") columns with
  | None -> Json.unknown s key
  | Some (name, column) ->
    let before = column.count in
    if key = name then read_map text s ~infinite column else read_list s ~infinite column;
    if before > 0 && column.count > before then Scan.fail s ("there is both " ^ name ^ " and " ^ name ^ "_list")

let number column i ~default = match get column i with Number x -> x | _ -> default
