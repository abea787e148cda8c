(** What the check of one state gives for a total: a step respects every mix of l and l′ that is near to l. *)
From Rmdp Require Export Total StepProof.

Section State.
  Context {m : model} (W : well_formed m = true) {until : bool} (G : goal m = Total until).
  Variables (low : bool) (bound : nat -> option Q) (more : totals).
  Context {s : nat} (Hs : (s < size m)%nat).
  Variable seen : nat -> option witness.

  Local Notation st := (states m s).
  Local Notation rows := (actions (states m s)).
  Local Notation l := (first_bound low bound).
  Local Notation l' := (second_bound low bound more).
  Local Notation paid := (paid low bound more s).

  Lemma total_step : (0 < step_count m)%nat.
  Proof. unfold step_count. rewrite G. lia. Qed.

  (** The mean of f over one step, if the agent picks pi and nature x. *)
  Definition mean (pi : nat -> R) (x : nat -> nat -> R) (f : row -> nat -> R) : R :=
    Σ (a < rows) pi a * (Σ (j < width (action st a)) x a j * f (action st a) j).

  Definition proper (pi : nat -> R) (x : nat -> nat -> R) := distribution rows pi /\ ∀ (a < rows), distribution (width (action st a)) (x a).

  Lemma mean_linear pi x f k g : mean pi x (fun r j => f r j + k * g r j) = mean pi x f + k * mean pi x g.
  Proof.
    unfold mean. rewrite <- sum_scale, <- sum_plus. apply sum_ext. intros a A.
    rewrite (sum_ext _ _ (fun j => x a j * f (action st a) j + k * (x a j * g (action st a) j))), sum_plus, sum_scale by (intros; ring). ring.
  Qed.

  Lemma mean_below pi x f g c : proper pi x ->
    (∀ (a < rows), ∀ (j < width (action st a)), f (action st a) j <= g (action st a) j + c) -> mean pi x f <= mean pi x g + c.
  Proof. intros [P X] H. apply (mean_shift P). intros a A. apply (mean_shift (X a A)). auto. Qed.

  Lemma mean_above pi x f c : proper pi x -> (∀ (a < rows), ∀ (j < width (action st a)), c <= f (action st a) j) -> c <= mean pi x f.
  Proof. intros [P X] H. apply (mean_bound P true). intros a A. apply (mean_bound (X a A) true). now apply H. Qed.

  Definition sound (e : estimate) pi x := proper pi x /\ forall which f q, e which f = Some q -> q <= mean pi x (fun r j => f r j).

  (** A row's estimate is the mean itself for an exhibited distribution, and else minus a ceiling on the mean of -f. *)
  Lemma row_estimate_sound a which f q x : (a < rows)%nat -> @matters m s low seen a x ->
    row_estimate m low s seen a which f = Some q -> q <= Σ (j < width (action st a)) x j * f (action st a) j.
  Proof.
    intros A [X P] H. unfold row_estimate, memo in H. cbv zeta in H. destruct (seen a) as [w|] eqn:E; [|discriminate]. destruct (nature_agrees m low).
    - rewrite P by easy. unfold picked, shown. rewrite E. destruct exhibited; [|discriminate]. injection H as <-. real. lra.
    - destruct ceiling as [g|] eqn:C; [|discriminate]. injection H as <-. apply (ceiling_sound _ _ _ _ x (set_is_ok W Hs a A)) in C; [|easy].
      rewrite (sum_ext _ _ (fun j => -1 * (x j * f (action st a) j))), sum_scale in C by (intros; rewrite Qreals.Q2R_opp; ring).
      rewrite Qreals.Q2R_opp. lra.
  Qed.

  (** The mix of l and l′, and the margin by which one step must exceed it. *)
  Definition mix (θ : R) (j : nat) : R := l j + θ * (l' j - l j).
  Definition margin (θ : R) : R := if strict m until low bound more s then θ * θ else 0.
  Definition paid_mix (θ : R) (r : row) (j : nat) : R := paid l r j + θ * (paid l' r j - paid l r j).

  Lemma paid_mix_mean θ pi x : mean pi x (paid_mix θ) =
    mean pi x (fun r j => paid l r j) + θ * (mean pi x (fun r j => paid l' r j) - mean pi x (fun r j => paid l r j)).
  Proof.
    unfold paid_mix. rewrite mean_linear. do 2 f_equal.
    transitivity (mean pi x (fun r j => paid l' r j + -1 * paid l r j)); [|rewrite mean_linear; ring].
    apply sum_ext. intros. f_equal. apply sum_ext. intros. ring.
  Qed.

  (** If l holds strictly, so does every mix near it, since l′ is a bounded distance away. *)
  Lemma strict_first e (q : Q) : e main (paid l) = Some q -> l s < q ->
    small (fun θ => forall pi x, sound e pi x -> mix θ s + θ * θ <= mean pi x (paid_mix θ)).
  Proof.
    intros E Less. destruct (bounded (size m) (fun j => l' j - l j)) as (c & C & B).
    apply (small_weaken _ _ (small_and _ _ (small_multiple (2 * c + 1) (q - l s) ltac:(lra)) (small_multiple 1 1 Rlt_0_1))).
    intros θ Pos [Near Unit] pi x [P S]. apply S in E. rewrite paid_mix_mean. unfold mix. pose proof (B s Hs).
    enough (mean pi x (fun r j => paid l r j) <= mean pi x (fun r j => paid l' r j) + c) by nra.
    apply (mean_below _ _ _ _ _ P). intros a A j J. specialize (B _ (next_exists W Hs a A j J)). cbv beta in B.
    unfold Total.paid, counts. real. destruct (present _); [destruct (_ && _)|]; lra.
  Qed.

  (** If l only holds, the margin comes from l′: θ times its own, which is more than θ². *)
  Lemma strict_second e (q : Q) : e main (paid l) = Some q -> l s <= q -> tie_ok m until low bound more s e q = true ->
    small (fun θ => forall pi x, sound e pi x -> mix θ s + margin θ <= mean pi x (paid_mix θ)).
  Proof.
    intros E Le H. unfold tie_ok in H. destruct (if present (seconds more) then _ else _) as [q'|] eqn:E'; [|discriminate].
    assert (Near : small (fun θ => margin θ <= θ * (q' - l' s))).
    { unfold margin. apply orb_prop in H as [H|H]; facts.
      - apply (small_weaken _ _ (small_multiple 1 (q' - l' s) ltac:(lra))). intros. destruct strict; nra.
      - apply small_always. intros. destruct strict; [easy|nra]. }
    apply (small_weaken _ _ (small_and _ _ Near (small_multiple 1 1 Rlt_0_1))). intros θ Pos [M Unit] pi x [P S].
    assert (q' <= mean pi x (fun r j => paid l' r j)).
    { destruct (seconds more) eqn:Stated; simpl in E'; [now apply S in E'|]. injection E' as <-.
      apply S in E. unfold second_bound. now rewrite Stated. }
    apply S in E. rewrite paid_mix_mean. unfold mix. nra.
  Qed.

  (** What one step is sure of. It may add any multiple t of the growth, and any penalty k on states without a bound. *)
  Definition ahead_of (θ t k : R) (r : row) (j : nat) : R :=
    paid_mix θ r j + t * growth bound more s (next r j) + k * bounded_at bound (next r j).
  Definition keeps (θ : R) pi x := forall t k, 0 <= t -> 0 <= k -> (infinite more s = false -> t = 0) ->
    mix θ s + margin θ + t + k <= mean pi x (ahead_of θ t k).

  (** The three conditions bound the three means, and the mean is linear. *)
  Lemma estimate_ok_sound e : estimate_ok m until low bound more s (all_bounded m bound s) e = true ->
    small (fun θ => forall pi x, sound e pi x -> keeps θ pi x).
  Proof.
    unfold estimate_ok. intros H. apply andb_prop in H as [H Step]. apply andb_prop in H as [Closed Grows].
    destruct (e main _) as [q|] eqn:E; [|discriminate].
    assert (Main : small (fun θ => forall pi x, sound e pi x -> mix θ s + margin θ <= mean pi x (paid_mix θ))).
    { apply orb_prop in Step as [Step|Step]; facts; [|now apply (strict_second e q)].
      apply (small_weaken _ _ (strict_first e q E Step)). intros θ Pos K pi x S. specialize (K pi x S). unfold margin. destruct strict; nra. }
    apply (small_weaken _ _ Main). intros θ _ K pi x S t k T Kp Zero. specialize (K pi x S). unfold ahead_of. rewrite 2!mean_linear.
    assert (Reaches : forall which f, reaches one (e which f) = true -> 1 <= mean pi x (fun r j => f r j)).
    { intros which f R. unfold reaches in R. destruct (e which f) eqn:F; [|easy]. apply S in F. facts. lra. }
    assert (1 <= mean pi x (fun r j => bounded_at bound (next r j))).
    { apply orb_prop in Closed as [All|R]; [|now apply Reaches in R]. apply (mean_above _ _ _ _ (proj1 S)). intros a A j J.
      unfold all_bounded in All. rewrite all_spec in All. specialize (All a A). cbv zeta in All. rewrite all_spec in All.
      unfold bounded_at. rewrite (All j J). real. lra. }
    destruct (infinite more s); [apply Reaches in Grows|rewrite Zero by easy]; nra.
  Qed.

  (** The plays that the witnesses allow: the agent keeps to the witnessed rows, and nature to what is exhibited. *)
  Definition allowed pi (x : nat -> nat -> R) := may_draw m 0 s pi /\ @only_seen m s seen pi /\ ∀ (a < rows), @matters m s low seen a (x a).

  Lemma allowed_proper pi x : allowed pi x -> proper pi x.
  Proof. intros (P & _ & X). split; [apply P|]. intros a A. apply (X a A). Qed.

  Lemma mixed_estimate_sound given pi x : policy m = Some given -> allowed pi x -> sound (mixed_estimate m low s seen (given O s)) pi x.
  Proof.
    intros Given Ok. split; [now apply allowed_proper|]. destruct Ok as ([D Same] & Only & X). rewrite Given in Same.
    intros which f q H. unfold mixed_estimate, memo in H. cbv zeta in H. facts. real.
    erewrite sum_ext by (intros a A; now rewrite <- (Same a A)). apply (mean_ordered D true). intros a A.
    destruct (Only a A) as [|Seen]; [now left|right]. specialize (H a A). rewrite Seen in H.
    destruct row_estimate eqn:E; [|easy]. now apply (row_estimate_sound a which f _ _ A (X a A)).
  Qed.

  (** A drawn state is judged by its mix. In a free one every witnessed row passes alone, and so does any mix of them. *)
  Lemma total_ok_keeps : total_ok m until low bound more s seen = true -> small (fun θ => forall pi x, allowed pi x -> keeps θ pi x).
  Proof.
    unfold total_ok. cbv zeta. intros H. destruct (policy m) as [given|] eqn:Given; apply andb_prop in H as [H1 H2].
    - apply (small_weaken _ _ (estimate_ok_sound _ H2)). eauto using mixed_estimate_sound.
    - rewrite all_spec in H1. eapply small_weaken.
      + apply (small_all rows (fun a θ => present (seen a) = true -> forall pi x, sound (row_estimate m low s seen a) pi x -> keeps θ pi x)).
        intros a A. specialize (H1 a A). destruct (present (seen a)); [|now apply small_always].
        apply (small_weaken _ _ (estimate_ok_sound _ H1)). auto.
      + intros θ _ Each pi x Ok t k T K Zero. destruct (allowed_proper _ _ Ok) as [D Dx], Ok as (_ & Only & X).
        rewrite <- (mean_const D (_ + k)). apply (mean_ordered D true). intros a A. destruct (Only a A) as [|Seen]; [now left|right].
        assert (S : sound (row_estimate m low s seen a) (certain a) x).
        { split; [split; auto using certain_distribution|]. intros which f q E. unfold mean. rewrite certain_mean by easy.
          now apply (row_estimate_sound a which f _ _ A (X a A)). }
        specialize (Each a A Seen _ _ S t k T K Zero). unfold mean in Each. now rewrite certain_mean in Each.
  Qed.

  (** Whichever of the two players is on this side can keep the play allowed. *)
  Lemma total_ok_allows : total_ok m until low bound more s seen = true ->
    choose (agent_agrees m low) (may_draw m 0 s) (fun pi => choose (nature_agrees m low) (may_pick st) (allowed pi)).
  Proof.
    intros H. assert (Agent : choose (agent_agrees m low) (may_draw m 0 s) (@only_seen m s seen)).
    { unfold total_ok in H. cbv zeta in H. destruct (policy m) as [given|] eqn:Given; apply andb_prop in H as [H1 H2].
      - pose proof (given_may_be_drawn W Hs 0 given total_step Given) as D. apply choose_all; [eauto|]. intros pi [_ P] a A.
        rewrite Given in P. rewrite P by easy. now apply (exactly_drawn_sound _ _ H1 (proj1 D)).
      - rewrite all_spec in H1. destruct (agent_agrees m low); simpl.
        + destruct (any_spec _ _ H2) as (a & A & P). exists (certain a). unfold may_draw. rewrite Given.
          split; [auto using certain_distribution|]. intros b _. unfold certain. destruct Nat.eq_dec; subst; auto.
        + intros pi _ a A. specialize (H1 a A). destruct (present (seen a)); [now right|easy]. }
    apply (choose_weaken _ _ _ _ Agent). intros pi P Only. eapply choose_weaken; [apply (nature_part W Hs low seen)|easy].
    unfold well_formed, goal_ok in W. rewrite G in W. facts. at_index Hs. unfold within_budget. now destruct (shared st).
  Qed.
End State.
