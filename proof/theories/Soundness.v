(** The theorems. Model.v defines [model] and [is_value], and Limit.v the value of a total. *)
From Rmdp Require Import Model Limit Certificate Check CheckProof.

(** What a certificate claims of a vector v. *)
Definition claims (m : model) (c : certificate) (v : nat -> R) : Prop :=
  (∀ (s < size m), forall l : Q, bounds (lower c) s = Some l -> l <= v s) /\
  (∀ (s < size m), forall u : Q, bounds (upper c) s = Some u -> v s <= u) /\
  match question c with
  | NoQuestion => ∀ (s < size m), bounds (lower c) s <> None /\ bounds (upper c) s <> None
  | Compares s up strictly threshold => (s < size m)%nat /\ ordered up threshold (v s) /\ (strictly = true -> v s <> threshold)
  end.

(** If the checker accepts, then the model has a value, only one, and the certificate's claims are true of it. *)
Theorem checker_sound : forall (m : model) (c : certificate), check m c = true -> (forall until, goal m <> Total until) ->
  exists v, is_value m v /\ (forall u, is_value m u -> ∀ (s < size m), u s = v s) /\ claims m c v.
Proof.
  intros m c H Finite. unfold check in H. facts. destruct (value_exists (m := m)) as [v V]; [easy..|].
  assert (B : forall up, respects m up (bounds (top c up)) v) by (intros []; now apply side_sound).
  assert (N : is_total m = false) by (unfold is_total; destruct (goal m) as [| | |until]; try easy; now destruct (Finite until)).
  exists v. split; [easy|]. split; [intros; now apply (value_unique (m := m))|]. split; [exact (B true)|]. split; [exact (B false)|].
  unfold answered in *. rewrite N in *. destruct (question c) as [|s up strictly t]; simpl in *; facts.
  - intros s Hs. at_index Hs. now destruct (bounds (lower c) s), (bounds (upper c) s).
  - split; [easy|]. specialize (B up s ltac:(easy)). destruct (bounds (top c up) s) as [w|]; [|easy]. facts. specialize (B _ eq_refl).
    split; [eauto using ordered_trans|]. intros -> Same. eapply apart; [eassumption|]. destruct up; simpl in *; lra.
Qed.

(** For a total, the discounted values come as near to each stated bound as one likes. So their limit lies within
    the bounds, and the answer is right. Where a state's two bounds are equal, that says that the limit exists. *)
Theorem total_sound : forall (m : model) (c : certificate) (until : bool), check m c = true -> goal m = Total until ->
  ∀ (s < size m), (forall low, limit_beyond m low s (stated c low s)) /\ forall y, is_limit m s y -> total_claims c s y.
Proof.
  intros m c until H G s Hs. unfold check in H. facts.
  assert (B : forall low, limit_beyond m low s (stated c low s)) by (intros []; eapply total_side; eauto).
  split; [easy|]. intros y Y. assert (In : forall low, not_past low (stated c low s) y) by eauto using limit_within.
  split; [apply In|]. split; [apply In|]. intros up strictly t Asked. specialize (In up).
  unfold answered, stated, is_total in *. rewrite Asked, G in *. facts. destruct (bounds (top c up) s) as [w|]; [|easy].
  destruct (infinite _ s); simpl in *; facts.
  - destruct y as [y|[]], up; simpl in *; intuition discriminate.
  - destruct y as [y|positive]; simpl in *; [|easy]. split; [eauto using ordered_trans|].
    intros -> [= Same]. eapply apart; [eassumption|]. destruct up; simpl in *; lra.
Qed.
