(** Finite sums and binomial coefficients over the integers. *)

From Coq Require Import ZArith Znumtheory Lia.
From Fermatcert.lehmer Require Import Sequences.
Local Open Scope Z_scope.

Fixpoint sum_below (f : Z -> Z) (n : nat) : Z :=
  match n with O => 0 | S k => sum_below f k + f (Z.of_nat k) end.

(** f 0 + f 1 + ... + f n *)
Definition sum (n : Z) (f : Z -> Z) : Z := sum_below f (Z.to_nat (n + 1)).

Fixpoint pascal (m : nat) (j : Z) : Z :=
  match m with
  | O => if j =? 0 then 1 else 0
  | S k => pascal k (j - 1) + pascal k j
  end.

(** m choose j; zero unless 0 <= j <= m. *)
Definition binomial (m j : Z) : Z := pascal (Z.to_nat m) j.

Lemma sum_0 f : sum 0 f = f 0.
Proof. reflexivity. Qed.

Lemma sum_succ n f : 0 <= n -> sum (n + 1) f = sum n f + f (n + 1).
Proof.
  intros Hn. unfold sum. replace (Z.to_nat (n + 1 + 1)) with (S (Z.to_nat (n + 1))) by lia.
  cbn [sum_below]. now rewrite Z2Nat.id by lia.
Qed.

Lemma binomial_0 j : binomial 0 j = if j =? 0 then 1 else 0.
Proof. reflexivity. Qed.

Lemma binomial_succ m j : 0 <= m -> binomial (m + 1) j = binomial m (j - 1) + binomial m j.
Proof.
  intros Hm. unfold binomial. now replace (Z.to_nat (m + 1)) with (S (Z.to_nat m)) by lia.
Qed.

Global Opaque sum binomial.

Lemma sum_ext f g n : 0 <= n -> (forall j, 0 <= j <= n -> f j = g j) -> sum n f = sum n g.
Proof.
  revert n. refine (one_step_induction _ _ _).
  - intros H. rewrite !sum_0. apply H. lia.
  - intros n Hn IH H. rewrite !sum_succ, IH, H; auto; try lia.
    intros j Hj. apply H. lia.
Qed.

Lemma sum_linear a b f g n : 0 <= n ->
  a * sum n f + b * sum n g = sum n (fun j => a * f j + b * g j).
Proof.
  revert n. apply one_step_induction.
  - now rewrite !sum_0.
  - intros n Hn IH. rewrite !sum_succ, <- IH by lia. ring.
Qed.

Lemma sum_first f n : 0 <= n -> sum (n + 1) f = f 0 + sum n (fun j => f (j + 1)).
Proof.
  revert n. apply one_step_induction.
  - now rewrite sum_succ, !sum_0.
  - intros n Hn IH. rewrite sum_succ, IH, sum_succ by lia. ring.
Qed.

Lemma sum_pairs f n : 0 <= n -> sum (2 * n + 1) f = sum n (fun i => f (2 * i) + f (2 * i + 1)).
Proof.
  revert n. apply one_step_induction.
  - now rewrite sum_succ, !sum_0.
  - intros n Hn IH. rewrite (sum_succ n), <- IH by lia.
    replace (2 * (n + 1)) with (2 * n + 1 + 1) by ring.
    rewrite 2 sum_succ by lia. ring.
Qed.

(** A sum in which d divides every term but one. *)
Lemma sum_single d f k n : 0 <= n ->
  (forall j, 0 <= j <= n -> j <> k -> (d | f j)) ->
  (d | sum n f - if (0 <=? k) && (k <=? n) then f k else 0)%bool.
Proof.
  revert n. refine (one_step_induction _ _ _).
  - intros H. rewrite sum_0. destruct (Z.eq_dec k 0) as [->|Hk].
    + exists 0. cbn. ring.
    + replace (_ && _)%bool with false by lia. rewrite Z.sub_0_r. apply H; lia.
  - intros n Hn IH H. rewrite sum_succ by lia.
    destruct IH as [x Hx]; [intros j Hj; apply H; lia|].
    destruct (Z.eq_dec k (n + 1)) as [->|Hk].
    + replace (_ && _)%bool with false in Hx by lia.
      replace (_ && _)%bool with true by lia. exists x. lia.
    + destruct (H (n + 1)) as [y Hy]; try lia.
      replace (k <=? n + 1) with (k <=? n) by lia. exists (x + y). lia.
Qed.

Lemma binomial_outside m : 0 <= m -> forall j, j < 0 \/ m < j -> binomial m j = 0.
Proof.
  revert m. refine (one_step_induction _ _ _).
  - intros j Hj. rewrite binomial_0. now replace (j =? 0) with false by lia.
  - intros m Hm IH j Hj. rewrite binomial_succ, !IH; lia.
Qed.

Lemma binomial_first m : 0 <= m -> binomial m 0 = 1.
Proof.
  revert m. apply one_step_induction; [reflexivity|].
  intros m Hm IH. rewrite binomial_succ, IH, binomial_outside; lia.
Qed.

Lemma binomial_last m : 0 <= m -> binomial m m = 1.
Proof.
  revert m. apply one_step_induction; [reflexivity|].
  intros m Hm IH. rewrite binomial_succ, Z.add_simpl_r, IH, binomial_outside; lia.
Qed.

Lemma binomial_ratio m : 0 <= m -> forall j, j * binomial m j = (m - j + 1) * binomial m (j - 1).
Proof.
  revert m. refine (one_step_induction _ _ _).
  - intros j. rewrite !binomial_0. destruct (Z.eqb_spec j 0), (Z.eqb_spec (j - 1) 0); lia.
  - intros m Hm IH j. rewrite !binomial_succ by lia. generalize (IH j), (IH (j - 1)). lia.
Qed.

Lemma prime_divides_binomial p j : prime p -> 0 < j < p -> (p | binomial p j).
Proof.
  intros Hp Hj. apply Gauss with j.
  - exists (binomial (p - 1) (j - 1)). replace p with (p - 1 + 1) at 1 by ring.
    rewrite binomial_succ by lia. generalize (binomial_ratio (p - 1) ltac:(lia) j). lia.
  - apply rel_prime_sym, rel_prime_le_prime; [assumption|lia].
Qed.

(** The sum of (m choose j) f(j, m - j) over j. *)
Definition expansion (m : Z) (f : Z -> Z -> Z) : Z := sum m (fun j => binomial m j * f j (m - j)).

(** Pascal's rule, in the form that an induction on m needs. *)
Lemma expansion_succ m f a g b h : 0 <= m ->
  (forall j k, 0 <= j -> 0 <= k -> j + k = m ->
     f (j + 1) k + f j (k + 1) = a * g j k + b * h j k) ->
  expansion (m + 1) f = a * expansion m g + b * expansion m h.
Proof.
  intros Hm H. unfold expansion.
  transitivity (1 * sum (m + 1) (fun j => binomial m (j - 1) * f j (m + 1 - j))
              + 1 * sum (m + 1) (fun j => binomial m j * f j (m + 1 - j))).
  - rewrite sum_linear by lia. apply sum_ext; [lia|].
    intros j _. rewrite binomial_succ by lia. ring.
  - rewrite sum_first, sum_succ, !(binomial_outside m), Z.add_0_l, Z.add_0_r, !sum_linear by lia.
    apply sum_ext; [lia|]. intros j Hj. rewrite Z.add_simpl_r.
    replace (m + 1 - (j + 1)) with (m - j) by ring.
    replace (m + 1 - j) with (m - j + 1) by ring.
    transitivity (binomial m j * (f (j + 1) (m - j) + f j (m - j + 1))); [ring|].
    rewrite H by lia. ring.
Qed.

Lemma expansion_pairs m f : 0 <= m ->
  expansion m f = sum (m / 2) (fun i => binomial m (2 * i) * f (2 * i) (m - 2 * i)
                                + binomial m (2 * i + 1) * f (2 * i + 1) (m - (2 * i + 1))).
Proof.
  intros Hm. unfold expansion.
  rewrite <- (sum_pairs (fun j => binomial m j * f j (m - j))) by (apply Z.div_pos; lia).
  assert (2 * (m / 2) = m \/ 2 * (m / 2) + 1 = m) as [-> | ->] by (Z.div_mod_to_equations; lia).
  - rewrite sum_succ, binomial_outside; lia.
  - reflexivity.
Qed.
