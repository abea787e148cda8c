(* Finds the witnesses that version 3 leaves out. The theorems hold for any witnesses, so a fault here can only turn a true certificate away. *)
open Proved

(* The places of z from its greatest entry to its least, and among equals the earlier first. *)
let descending z =
  let order = Array.init (Array.length z) Fun.id in
  Array.stable_sort (fun i j -> if less z.(j) z.(i) then -1 else if less z.(i) z.(j) then 1 else 0) order;
  order

let smaller x y = if leq x y then x else y

(* Hands out an amount along an order, to each place up to its capacity. *)
let pour amount order capacity =
  let got = Array.make (Array.length order) zero and rest = ref amount in
  Array.iter (fun j -> got.(j) <- smaller !rest (capacity j); rest := sub0 !rest got.(j)) order;
  got

let best_in_ball b radius order =
  let n = Array.length order and first = order.(0) in
  let moved = smaller (qmult half radius) (sub0 one (b first)) in
  let taken = pour moved (Array.init n (fun i -> order.(n - 1 - i))) (fun j -> if j = first then zero else b j) in
  Array.init n (fun j -> if j = first then add0 (b j) moved else sub0 (b j) taken.(j))

let best_in_box lo hi order =
  let given = pour (sub0 one (total (Array.length order) lo)) order (fun j -> sub0 (hi j) (lo j)) in
  Array.mapi (fun j x -> add0 (lo j) x) given

let best_scenario b count cut z =
  let gains = Array.init count (fun i -> total (cut (i + 1) - cut i) (fun k -> qmult (b (cut i + k)) z.(cut i + k))) in
  (descending gains).(0)

let centre = Some (Witness.plain Centre)

(* The witness of a row, given whether it exhibits a distribution, and nature's gains. *)
let witness row ~weighted ~exhibits gain =
  let z () = Array.init row.width (gain ()) and found rule = Some (Witness.plain rule) in
  match row.choices with
  | Point _ -> centre
  | Ball (b, _, 1, radius) when not (weighted ()) ->
    found (if exhibits then Distribution (Array.get (best_in_ball b radius (descending (z ())))) else L1)
  | Ball _ -> if exhibits then centre else found (Dual (zero, Witness.zeros))
  | Box (lo, hi) -> found (if exhibits then Distribution (Array.get (best_in_box lo hi (descending (z ())))) else Intervals)
  | Scenarios (b, count, cut) -> found (if exhibits then Scenario (best_scenario b count cut (z ())) else EveryScenario)

(* Completes the listed witnesses of a side, a level and a state. [assemble] gives the certificate with any witnesses. *)
let witnesses (text : Canonical.t) assemble listed =
  let m = text.model and bare = assemble (fun _ _ _ _ -> None) in
  fun low k i ->
    let st = m.states i and own = listed low k i in
    let gains row () = match m.goal with
      | Total _ -> let bound = (top bare low).bounds in paid low bound (bare.for_total low) i (first_bound low bound) row
      | Horizon n -> gain m (level m bare n low (k - 1)).bounds row
      | _ -> gain m (top bare low).bounds row in
    let found a = let row = st.action a in witness row ~weighted:(fun () -> text.weighted i a) ~exhibits:(nature_agrees m low) (gains row) in
    let completed needed = Array.get (Array.init st.actions (fun a -> match own a with None when needed a -> found a | w -> w)) in
    let rec search a =
      let w = found a in
      let only b = if b = a then w else None in
      if a = st.actions - 1 || bound_ok m (assemble (fun _ _ _ -> only)) low k i then only else search (a + 1) in
    match m.policy, m.goal with
    | _ when Option.is_some st.shared -> own
    | _, Horizon _ when k = 0 -> own
    | Some given, goal -> completed (fun a -> less zero (given (match goal with Horizon n -> n - k | _ -> 0) i a))
    | None, _ when not (agent_agrees m low) -> completed (fun _ -> true)
    | None, _ -> if any st.actions (fun a -> Option.is_some (own a)) then own else search 0
