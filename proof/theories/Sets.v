(** In a well-formed model, nature and the agent always have a choice. *)
From Rmdp Require Export WellFormed.

Lemma is_distribution_sound n x : is_distribution n x = true -> distribution n (fun j => x j).
Proof. unfold is_distribution. intros H. facts. split; [|easy]. intros j J. now at_index J. Qed.

Lemma scenario_sum n b cut i (z : nat -> R) : (cut i <= cut (S i) <= n)%nat ->
  Σ (j < n) scenario b cut i j * z j = Σ (k < cut (S i) - cut i) b (cut i + k)%nat * z (cut i + k)%nat.
Proof.
  intros L. rewrite (sum_window n _ _ _ L); [apply sum_ext|]; intros j J; unfold scenario.
  - destruct (Nat.leb_spec (cut i) (cut i + j)), (Nat.ltb_spec (cut i + j) (cut (S i))); easy || lia.
  - destruct (Nat.leb_spec (cut i) j), (Nat.ltb_spec j (cut (S i))); simpl; lia || (unfold Q2R; simpl; lra).
Qed.

Lemma scenario_member r b count cut i : set_ok (width r) (choices r) = true -> choices r = Scenarios b count cut ->
  (i < count)%nat -> member r (fun j => scenario b cut i j).
Proof.
  unfold member. intros W E I. rewrite E in *. simpl in W. facts. at_index I.
  destruct (is_distribution_sound _ _ ltac:(eassumption)) as [P S1]. split; [split|eauto].
  - intros j J. unfold scenario. destruct (_ && _) eqn:In; [|unfold Q2R; simpl; lra]. facts.
    replace j with (cut i + (j - cut i))%nat by lia. apply P. lia.
  - rewrite (sum_ext _ _ (fun j => scenario b cut i j * 1)), scenario_sum by (auto; intros; ring).
    rewrite <- S1 at 1. apply sum_ext. intros. ring.
Qed.

(** Some point of a set: the centre, the first scenario, or a point on the diagonal of a box. *)
Definition some_point (r : row) : nat -> R :=
  match choices r with
  | Point b | Ball b _ _ _ => fun j => b j
  | Scenarios b _ cut => fun j => scenario b cut 0 j
  | Box lo hi => let l := Σ (j < width r) lo j in let h := Σ (j < width r) hi j in
                 fun j => lo j + (1 - l) / (h - l) * (hi j - lo j)
  end.

Lemma some_point_free r : set_ok (width r) (choices r) = true -> spent r (some_point r) = 0.
Proof.
  unfold spent, some_point. destruct (choices r); auto. simpl. intros W. facts. apply sum_zero. intros.
  rewrite Rminus_diag_eq, Rabs_R0, Rmult_0_r by easy. now apply pow_i.
Qed.

Lemma some_point_member r : set_ok (width r) (choices r) = true -> member r (some_point r).
Proof.
  intros W. pose proof (some_point_free r W) as F. pose proof (fun b count cut => scenario_member r b count cut 0 W) as Sc.
  unfold member, some_point in *. destruct (choices r) as [b|lo hi|b w p radius|b count cut]; simpl in W.
  - auto using is_distribution_sound.
  - clear F Sc. facts. set (l := Σ (j < width r) lo j) in *. set (h := Σ (j < width r) hi j) in *. cbv zeta.
    assert (K : 0 <= (1 - l) / (h - l) <= 1 /\ (1 - l) / (h - l) * (h - l) = 1 - l).
    { destruct (Req_dec l 1) as [->|]; [unfold Rdiv; lra|].
      assert ((1 - l) / (h - l) * (h - l) = 1 - l) by (field; lra). split; [split; nra|easy]. }
    destruct K as [K K1]. set (k := (1 - l) / (h - l)) in *. split; [split|].
    + intros j J. at_index J. nra.
    + rewrite (sum_plus _ (fun j => lo j)), sum_scale, (sum_minus _ (fun j => hi j) (fun j => lo j)). fold l h. lra.
    + intros j J. at_index J. nra.
  - facts. split; [now apply is_distribution_sound|]. rewrite F. apply pow_le. lra.
  - facts. now apply (Sc b count cut).
Qed.

Section Model.
  Context {m : model} (W : well_formed m = true).

  Lemma discount_range : 0 <= discount m <= 1.
  Proof. unfold well_formed, goal_ok in W. destruct (goal m); facts; lra. Qed.

  Context {s : nat} (Hs : (s < size m)%nat).
  Local Notation st := (states m s).

  Lemma state_is_ok : state_ok m st = true.
  Proof. unfold well_formed in W. facts. auto. Qed.

  Lemma set_is_ok : ∀ (a < actions st), set_ok (width (action st a)) (choices (action st a)) = true.
  Proof. intros a A. pose proof state_is_ok as K. unfold state_ok, row_ok in K. facts. now at_index A. Qed.

  Lemma next_exists : ∀ (a < actions st), ∀ (j < width (action st a)), (next (action st a) j < size m)%nat.
  Proof. intros a A j J. pose proof state_is_ok as K. unfold state_ok, row_ok in K. facts. at_index A. now at_index J. Qed.

  Lemma nature_can_pick : exists x, may_pick st x.
  Proof.
    exists (fun a => some_point (action st a)). split; [intros; now apply some_point_member, set_is_ok|].
    pose proof state_is_ok as K. unfold state_ok in K. destruct (shared st) as [[p radius]|]; [|easy].
    rewrite sum_zero by (intros; now apply some_point_free, set_is_ok). facts. apply pow_le. lra.
  Qed.

  Lemma given_may_be_drawn i given : (i < step_count m)%nat -> policy m = Some given -> may_draw m i s (fun a => given i s a).
  Proof.
    intros I E. unfold well_formed, policy_ok in W. unfold may_draw. rewrite E in *. facts. at_index I.
    auto using is_distribution_sound.
  Qed.

  Lemma agent_can_draw i : (i < step_count m)%nat -> exists pi, may_draw m i s pi.
  Proof.
    intros I. destruct (policy m) eqn:E; [eauto using given_may_be_drawn|]. exists (certain 0). unfold may_draw. rewrite E.
    pose proof state_is_ok as K. unfold state_ok in K. facts. auto using certain_distribution.
  Qed.
End Model.
