(* A place in a text, and numbers. *)

exception Unreadable of string

type t = { file : string; text : string; mutable at : int }

(* A file that tells its length is read into one string of that size, and copied no more. *)
let contents channel =
  let known = try in_channel_length channel - pos_in channel with Sys_error _ -> 0 in
  let start = really_input_string channel (if known < Sys.max_string_length then max known 0 else 0) in
  let rest = Buffer.create 65536 in
  (try while true do Buffer.add_channel rest channel 65536 done with End_of_file -> ());
  if Buffer.length rest = 0 then start else start ^ Buffer.contents rest

let of_file file =
  let channel = if file = "-" then stdin else open_in_bin file in
  set_binary_mode_in channel true;
  match contents channel with
  | text -> { file; text; at = 0 }
  | exception Sys_error cause -> raise (Unreadable (file ^ ": " ^ cause))
  | exception End_of_file -> raise (Unreadable (file ^ ": the file ends too soon"))

let fail s cause =
  let line = ref 1 in
  String.iteri (fun i c -> if i < s.at && c = '\n' then incr line) s.text;
  raise (Unreadable (Printf.sprintf "%s:%d: %s" s.file !line cause))

(* Text from a file, safe for a terminal. *)
let quote text =
  let show c = if c < '\128' && c <> '\'' then String.escaped (String.make 1 c) else String.make 1 c in
  let short = if String.length text > 200 then String.sub text 0 200 ^ "..." else text in
  "\"" ^ String.concat "" (List.map show (List.of_seq (String.to_seq short))) ^ "\""

let ended s = s.at >= String.length s.text
let peek s = if ended s then '\000' else s.text.[s.at]

let take s n =
  if n > String.length s.text - s.at then fail s "the file ends too soon";
  s.at <- s.at + n;
  String.sub s.text (s.at - n) n

let take_while s wanted =
  let stop = ref s.at in
  while !stop < String.length s.text && wanted s.text.[!stop] do incr stop done;
  take s (!stop - s.at)

(* Passes the word if it comes next. *)
let skip s word =
  let n = String.length word in
  let rec same i = i = n || (s.text.[s.at + i] = word.[i] && same (i + 1)) in
  s.at + n <= String.length s.text && same 0 && (s.at <- s.at + n; true)

let expect s word = if not (skip s word) then fail s ("expected " ^ quote word)
let is_digit c = '0' <= c && c <= '9'

let natural s =
  let start = s.at and n = ref 0 in
  while is_digit (peek s) do n := 10 * !n + Char.code (peek s) - Char.code '0'; s.at <- s.at + 1 done;
  if s.at = start || s.at - start > 15 then fail s "expected an index or a count";
  !n

let negative s = skip s "-" || skip s "\u{2212}" || (ignore (skip s "+"); false)

let integer s digits =
  if digits = "" then fail s "expected a number such as -3, 0.25, 1e-13 or 2/3";
  if String.length digits <= 18 then Z.of_int (int_of_string digits) else Z.of_string_base 10 digits

let ten_to = let small = Array.init 64 (Z.pow (Z.of_int 10)) in fun n -> if n < 64 then small.(n) else Z.pow (Z.of_int 10) n

(* A fraction, or a decimal with an optional exponent. The denominator is always positive. *)
let number s : Proved.q =
  let start = s.at in
  let sign = if negative s then Z.neg else Fun.id in
  let whole = take_while s is_digit in
  if skip s "/" then begin
    let qden = integer s (take_while s is_digit) in
    if Z.sign qden = 0 then fail s "a denominator is 0";
    { qnum = sign (integer s whole); qden }
  end else begin
    let part = if skip s "." then take_while s is_digit else "" in
    let qnum = sign (integer s (whole ^ part)) in
    let exponent = if skip s "e" || skip s "E" then (if negative s then - natural s else natural s) else 0 in
    if abs exponent > 2 * (s.at - start + 1000) then fail s "an exponent implies more than 1000 digits";
    let shift = exponent - String.length part in
    if shift > 0 then { qnum = Z.mul qnum (ten_to shift); qden = Z.one } else { qnum; qden = ten_to (- shift) }
  end

let as_natural (x : Proved.q) =
  let whole, rest = Z.div_rem x.qnum x.qden in
  if Z.sign rest = 0 && Z.sign whole >= 0 && Z.numbits whole < 50 then Some (Z.to_int whole) else None

(* The items that [read] gives for as long as [more] holds. *)
let repeat more read =
  let rec loop items = if more () then loop (read () :: items) else Array.of_list (List.rev items) in
  loop []

(* Reads the rest of a line as [read] does, and gives the same result again for a line that has come before. *)
let remembered read =
  let known = Hashtbl.create 64 in
  fun s ->
    let stop = try String.index_from s.text s.at '\n' with Not_found -> String.length s.text in
    let line = String.sub s.text s.at (stop - s.at) in
    match Hashtbl.find_opt known line with
    | Some x -> s.at <- stop; expect s "\n"; x
    | None ->
      let x = read s in
      expect s "\n";
      if Hashtbl.length known < 10_000 then Hashtbl.add known line x;
      x
