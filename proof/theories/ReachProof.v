(** Bounds on the probability of reaching a target are sound. *)
From Rmdp Require Export Check StepProof Value.

Section Reach.
  Context {m : model} (W : well_formed m = true) (G : goal m = Reach).

  Section State.
    Context {s : nat} (Hs : (s < size m)%nat).
    Variables (l : nat -> option Q) (w : Q) (seen : nat -> option witness) (rank : nat -> Q).
    Local Notation st := (states m s).
    Local Notation B := (in_B l s w rank).
    Local Notation leak := (leak m true l s w seen rank).

    Lemma leak_nonneg a : 0 <= leak a.
    Proof. unfold Step.leak. cbv zeta. destruct (seen a); [destruct apply_rule|]; real; apply Rmax_l || lra. Qed.

    (** Every distribution that matters puts at least the shown mass outside B: the row's rule is applied to the indicator of B. *)
    Lemma leak_sound a x : (a < actions st)%nat -> @matters m s true seen a x ->
      leak a <= 1 - (Σ (j < width (action st a)) x j * B (next (action st a) j)).
    Proof.
      intros A X. assert (Σ (j < width (action st a)) x j * B (next (action st a) j) <= 1).
      { apply (mean_bound (proj1 (proj1 X)) false). intros j J. unfold in_B. destruct (_ && _); simpl; real; lra. }
      unfold Step.leak. cbv zeta. destruct (seen a) eqn:E; [destruct apply_rule eqn:R|]; real; try lra.
      destruct (apply_rule_sound W Hs true seen a _ _ _ _ x A E X R). apply Rmax_lub; lra.
    Qed.

    (** A state that makes progress gains a margin above 0, in any positive mix of its slack and its leak. A given policy needs one
        term above 0, and finitely many free actions have a least margin. *)
    Lemma progress_enough (q : nat -> Q) k e : 0 < k -> 0 < e ->
      agent_ok m true 0 s w seen q = true -> progress m true l 0 s w seen rank q = true ->
      forall base, exists y, base < y /\ @enough m 0 s true seen (fun a => base - k * w + k * q a + e * leak a) y.
    Proof.
      intros K E Ok P base. pose proof (agent_ok_enough _ _ _ _ Ok) as Q. unfold enough, progress, agent_ok in *.
      destruct (policy m) as [given|] eqn:Given; simpl in Q.
      - eexists. split; [|apply ordered_refl]. destruct (given_may_be_drawn W Hs 0 given (reach_step G) Given) as [D _].
        rewrite (sum_ext _ _ (fun a => given O s a * (base - k * w + k * q a) + e * (given O s a * leak a))) by (intros; ring).
        rewrite sum_plus, sum_scale, (mean_affine D).
        assert (N : ∀ (a < actions st), 0 <= given O s a * leak a) by (intros a A; apply Rmult_le_pos; [now apply D|apply leak_nonneg]).
        pose proof (sum_nonneg _ _ N). apply orb_prop in P as [P|P]; [facts; nra|].
        apply any_spec in P as (a & A & P). facts. pose proof (sum_term _ _ a N A) as Term. cbv beta in Term.
        assert (0 < given O s a) by (eapply (exactly_drawn_sound seen); eauto).
        assert (0 < given O s a * leak a) by nra. nra.
      - destruct (positive_margin (actions st) (fun a => present (seen a) = true) (fun a => k * (q a - w) + e * leak a)) as (d & D & M).
        + intros a A Seen. rewrite all_spec in P. specialize (P a A). specialize (Q a A Seen). rewrite Seen in P.
          pose proof (leak_nonneg a). simpl in P. apply orb_prop in P as [P|P]; facts; nra.
        + exists (base + d). split; [lra|]. intros a A Seen. specialize (M a A Seen). simpl. lra.
    Qed.

    (** If v lies above a steeper copy of l, and by a margin outside B, then T v is strictly above the copy at s. The mean of that
        lower estimate is the mix of progress_enough, and rows_bound carries it to T. *)
    Lemma progress_sound v base k e : 0 < k -> 0 < e ->
      rows_ok m true l 0 s w seen (progress m true l 0 s w seen rank) = true ->
      (∀ (j < size m), forall lj : Q, l j = Some lj -> base + k * (lj - w) + e * (1 - B j) <= v j) -> base < T m 0 v s.
    Proof.
      intros K E H V. destruct (rows_ok_parts _ _ _ _ _ H) as [Ok P]. destruct (progress_enough _ k e K E Ok P base) as (y & Y & En).
      apply (Rlt_le_trans _ _ _ Y), (rows_bound W (reach_step G) Hs true _ _ _ _ v _ y H En).
      intros a A x X C Q. pose proof (leak_sound a x A X) as L. destruct X as [[D _] _]. rewrite (reach_worth W G) in * by easy.
      set (r := action st a) in *. simpl in *.
      eapply Rle_trans; [|apply (sum_le _ (fun j => x j * (base - k * w + e + k * or_zero (l (next r j))) - e * (x j * B (next r j))))].
      - rewrite sum_minus, sum_scale, (mean_affine D). nra.
      - intros j J. destruct (covered_next W Hs l a j A C J) as [N S]. specialize (V _ N _ S). pose proof (proj1 D j J). fold r in V. nra.
    Qed.
  End State.

  Variables (c : certificate) (v : nat -> R).
  Hypothesis V : ∀ (s < size m), 0 <= v s /\ v s = F m 0 v s.

  (** Lower bounds that pass lie below the value. Else, of the states where l exceeds v most, take one with the largest l, and of those
      the least rank. There v meets the premise of progress_sound, so v < T v, though v is a fixed point. *)
  Lemma reach_lower : (∀ (s < size m), forall w, bounds (lower c) s = Some w -> reach_ok m c true s w = true) ->
    respects m true (bounds (lower c)) v.
  Proof.
    intros H s0 Hs0 w0 E0. apply Rnot_lt_le. intros Bad. set (l := bounds (lower c)) in *.
    set (L j := Q2R (or_zero (l j))). set (gap j := L j - v j).
    destruct (argmax _ (fun j => present (l j) = true) gap s0 Hs0) as (s1 & Hs1 & P1 & M1); [now rewrite E0|].
    destruct (argmax _ (fun j => present (l j) = true /\ gap j = gap s1) L s1 Hs1) as (s2 & Hs2 & P2 & M2); [easy|].
    destruct (argmax _ (fun j => (present (l j) = true /\ gap j = gap s1) /\ L j = L s2) (fun j => - rank c j) s2 Hs2)
      as (s & Hs & [[P Gs] Ls] & M3); [easy|].
    assert (Pos : 0 < gap s) by (specialize (M1 s0 Hs0); unfold gap at 1, L in M1; rewrite E0 in M1; specialize (M1 eq_refl); simpl in M1; lra).
    destruct (l s) as [w|] eqn:E; [|discriminate]. assert (Lw : L s = w) by (unfold L; now rewrite E).
    specialize (H s Hs w E). destruct (V s Hs) as [V0 VF]. unfold reach_ok, F in *. cbv zeta in H. unfold gap in Pos.
    destruct target; [facts; simpl in H; lra|]. apply orb_prop in H as [H|H]; [facts; lra|].
    set (outside j := present (l j) = true /\ ~ (L j = w /\ rank c s <= rank c j)).
    destruct (small_enough (size m) (fun j k => outside j -> 0 < gap s - gap j + k * (w - L j))) as (k & K & Small).
    { intros j J. destruct (classic (outside j)) as [[Pj Out]|]; [|exists 1; split; [lra|tauto]].
      destruct (M1 j J Pj) as [Less|Same].
      - apply (small_weaken _ _ (small_multiple (L j - w) (gap s - gap j) ltac:(lra))). intros. lra.
      - exists 1. split; [lra|]. intros k K _. destruct (M2 j J (conj Pj Same)) as [|Level]; [nra|].
        specialize (M3 j J (conj (conj Pj Same) Level)). destruct Out. lra. }
    destruct (positive_margin _ _ _ Small) as (e & Ep & Margin).
    enough (v s < T m 0 v s) by lra. apply (progress_sound Hs _ _ _ _ v (v s) (1 + k) e ltac:(lra) Ep H).
    intros j J lj Ej. change (l j = Some lj) in Ej. assert (Pj : present (l j) = true) by now rewrite Ej.
    assert (Lj : L j = lj) by (unfold L; now rewrite Ej). specialize (M1 j J Pj). specialize (Margin j J).
    unfold in_B. change (bounds (top c true) j) with (l j). rewrite Ej. simpl. unfold gap in *. destruct (_ && _) eqn:In; real.
    - facts. nra.
    - apply not_true_iff_false in In. rewrite andb_true_iff, equal_R, leq_R in In.
      assert (O : outside j) by (split; [easy|now rewrite Lj]). specialize (Margin O). rewrite Lj, Lw in *. lra.
  Qed.

  (** Upper bounds that pass lie above the value. The lesser of v and the bounds is at least 0 and above its own step, and v is the
      least such vector. *)
  Lemma reach_upper : (forall u, (∀ (s < size m), 0 <= u s /\ F m 0 u s <= u s) -> ∀ (s < size m), v s <= u s) ->
    (∀ (s < size m), forall w, bounds (upper c) s = Some w -> reach_ok m c false s w = true) -> respects m false (bounds (upper c)) v.
  Proof.
    intros Least H. set (u j := match bounds (upper c) j with Some w => Rmin w (v j) | None => v j end).
    assert (R : respects m false (bounds (upper c)) u) by (intros j J w E; unfold u; rewrite E; apply Rmin_l).
    assert (Below : ∀ (j < size m), u j <= v j) by (intros; unfold u; destruct bounds; [apply Rmin_r|lra]).
    intros s0 Hs0 w0 E0. apply Rle_trans with (u s0); [|now apply R]. apply Least; [|easy]. intros s Hs.
    pose proof (F_monotone W (reach_step G) u v Below s Hs) as Mono. destruct (V s Hs) as [V0 VF]. rewrite <- VF in Mono.
    unfold u at 1 3. destruct (bounds (upper c) s) as [w|] eqn:E; [|easy].
    enough (0 <= w /\ F m 0 u s <= w) by (split; apply Rmin_glb; tauto).
    specialize (H s Hs w E). unfold reach_ok, F in *. cbv zeta in H. destruct target; facts; [simpl in H; lra|].
    split; [easy|]. eapply (step_sound W (reach_step G) Hs false); eassumption.
  Qed.
End Reach.
