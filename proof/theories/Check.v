(** The checker. *)
From Rmdp Require Export Total.
Local Open Scope exact_scope.

Section Check.
  Variables (m : model) (c : certificate).

  Local Notation top := (top c).

  Definition discounted_ok (low : bool) (s : nat) (w : Q) : bool :=
    step_ok m low (bounds (top low)) 0 s w (witnesses (top low) s).

  Definition reach_ok (low : bool) (s : nat) (w : Q) : bool :=
    let ahead := bounds (top low) in let seen := witnesses (top low) s in
    if target (states m s) then in_order low w one
    else if low then (w <=? zero) || rows_ok m low ahead 0 s w seen (progress m low ahead 0 s w seen (rank c))
    else (zero <=? w) && step_ok m low ahead 0 s w seen.

  Definition start (s : nat) : Q := if target (states m s) then one else final (states m s).

  (** The bounds with k of n steps to go. *)
  Definition level (n : nat) (low : bool) (k : nat) : side :=
    if Nat.eqb k n then top low
    else if Nat.eqb k 0 then {| bounds := fun s => Some (start s); witnesses := fun _ _ => None |}
    else earlier c low k.

  Definition horizon_ok (n : nat) (low : bool) (k s : nat) (w : Q) : bool :=
    match k with
    | O => in_order low w (start s)
    | S k' => if target (states m s) then in_order low w one
              else step_ok m low (bounds (level n low k')) (n - k) s w (witnesses (level n low k) s)
    end.

  Definition if_stated (b : side) (ok : nat -> Q -> bool) (s : nat) : bool :=
    match bounds b s with Some w => ok s w | None => true end.

  Definition levels : nat := match goal m with Horizon n => S n | _ => 1 end.

  Definition bound_ok (low : bool) (k : nat) : nat -> bool :=
    match goal m with
    | Discounted => if_stated (top low) (discounted_ok low)
    | Reach => if_stated (top low) (reach_ok low)
    | Horizon n => if_stated (level n low k) (horizon_ok n low k)
    | Total until => if_stated (top low) (fun s _ => total_ok m until low (bounds (top low)) (for_total c low) s (witnesses (top low) s))
    end.

  Definition side_ok (low : bool) : bool := all levels (fun k => all (size m) (bound_ok low k)).

  Definition is_total : bool := match goal m with Total _ => true | _ => false end.

  (** A total may lack a bound, which is then infinite. *)
  Definition answered : bool :=
    match question c with
    | NoQuestion => is_total || all (size m) (fun s => present (bounds (lower c) s) && present (bounds (upper c) s))
    | Compares s up strictly threshold =>
        Nat.ltb s (size m) &&
        match bounds (top up) s with
        | Some w => is_total && infinite (for_total c up) s || in_order up threshold w && negb (strictly && (threshold =? w))
        | None => false
        end
    end.

  Definition check : bool := well_formed m && answered && side_ok true && side_ok false.
End Check.
