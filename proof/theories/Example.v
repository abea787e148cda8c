(** The theorem at work, on the model of docs/certificates.md: its first state is worth exactly 20/13. *)
From Rmdp Require Import Model Limit Certificate Check Soundness.

Definition pair (x y : Q) (j : nat) : Q := match j with O => x | _ => y end.
Definition only (r : row) : state := {| actions := 1; action := fun _ => r; shared := None; target := false; ends := false; final := 0%Q |}.

Definition tiny : model := {|
  size := 2; discount := (1 # 2)%Q; goal := Discounted; rewards := false; helpful := false; policy := None;
  states := fun s => only match s with
    | O => {| width := 2; next := fun j => j; payoff := fun _ => 1%Q; choices := Ball (fun _ => 1 # 2)%Q (fun _ => 1%Q) 1 (2 # 5)%Q |}
    | _ => {| width := 1; next := fun _ => 1%nat; payoff := fun _ => 0%Q; choices := Point (fun _ => 1%Q) |}
    end |}.

Definition exactly (u : rule) : side := {|
  bounds := fun s => Some (pair (20 # 13)%Q 0%Q s);
  witnesses := fun s _ => Some {| main := match s with O => u | _ => Centre end; escape := Centre; second := Centre |} |}.

Definition proof : certificate := {|
  question := NoQuestion; lower := exactly (Distribution (pair (7 # 10)%Q (3 # 10)%Q)); upper := exactly L1;
  earlier := fun _ _ => exactly Centre; rank := fun _ => 0%Q;
  for_total := fun _ => {| infinite := fun _ => false; ranks := fun _ => O; large := 1%Q; seconds := None |} |}.

Example tiny_value : exists v, is_value tiny v /\ v O = 20 / 13.
Proof.
  destruct (checker_sound tiny proof) as (v & V & _ & L & U & _); [now vm_compute|easy|]. exists v. split; [easy|].
  specialize (L O Nat.lt_0_2 _ eq_refl). specialize (U O Nat.lt_0_2 _ eq_refl). unfold Q2R in *. simpl in *. lra.
Qed.

(** A state that costs 1 and stays where it is has an infinite total cost. *)
Definition loop : model := {|
  size := 1; discount := 1%Q; goal := Total false; rewards := false; helpful := false; policy := None;
  states := fun _ => only {| width := 1; next := fun _ => O; payoff := fun _ => 1%Q; choices := Point (fun _ => 1%Q) |} |}.

Definition endless : certificate := {|
  question := NoQuestion; lower := {| bounds := fun _ => Some 0%Q; witnesses := witnesses (exactly Centre) |};
  upper := {| bounds := fun _ => None; witnesses := fun _ _ => None |}; earlier := earlier proof; rank := rank proof;
  for_total := fun low => {| infinite := fun _ => low; ranks := fun _ => O; large := 1%Q; seconds := None |} |}.

Example loop_value : is_limit loop O (Infinity true).
Proof.
  destruct (total_sound loop endless false ltac:(now vm_compute) eq_refl O Nat.lt_0_1) as [B _]. exact (conj (B true) (B false)).
Qed.
