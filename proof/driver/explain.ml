(* Says why the proved checker did not accept. Nothing here can make it accept. *)
open Proved
open Canonical

let rec first_bad ?(from = 0) n ok = if from >= n then None else if ok from then first_bad ~from:(from + 1) n ok else Some from
let state text i = "state " ^ Scan.quote (text.name i)

(* What is wrong with the model itself, if anything. *)
let model text =
  let m = text.model in
  match first_bad m.size (fun i -> state_ok m (m.states i)) with
  | Some i ->
    Some (state text i ^ " is ill-formed: it needs an action, successors that exist, sets that hold a distribution, "
          ^ "norms, radii and weights above 0, and one norm and radius if it is shared")
  | None when not (goal_ok m) -> Some (match m.goal with
      | Discounted -> "a discounted model needs a discount from 0 to below 1, and no target"
      | Reach -> "reaching a target is covered only with the discount 1, no payoffs and no shared ball"
      | Total _ -> "a total is covered only with the discount 1, no target and no shared ball"
      | Horizon _ -> "the discount must be from 0 to 1")
  | None when not (policy_ok m) -> Some "the draws of a state must be at least 0 and sum to 1"
  | None -> None

let certificate text c =
  let m = text.model in
  let failure low =
    let at k = first_bad m.size (bound_ok m c low k) in
    first_bad (levels m) (fun k -> at k = None) |> Option.map (fun k ->
      let steps = match m.goal with Horizon _ -> Printf.sprintf ", with %d steps to go" k | _ -> "" in
      Printf.sprintf "The %s bound fails at %s%s." (if low then "lower" else "upper") (state text (Option.get (at k))) steps) in
  match c.question with
  | Compares (i, _, _, _) when not (answered m c) -> "The bounds on " ^ state text i ^ " do not give the answer."
  | _ -> Option.get (List.find_map failure [ true; false ])
