(** Pairs (S, U), standing for (S + U sqrt D) / 2, modulo an odd N. *)

From Coq Require Import ZArith Lia.
From Fermatcert Require Import Definitions Congruence Products Monoid.
Open Scope Z_scope.

Definition norm (D : Z) (x : Z * Z) : Z := fst x * fst x - D * (snd x * snd x).

(** One step of a self-checking run. *)
Definition pair_step (x : Z * Z) : Z * Z := (fst x * fst x - 2, fst x * snd x).

Definition pair_chain (seed : Z) (i : nat) : Z * Z := Nat.iter i pair_step (seed, 1).

Lemma pair_chain_trace seed i : fst (pair_chain seed i) = llt seed i.
Proof. induction i as [| i IH]; [reflexivity |]. cbn [llt]. now rewrite <- IH. Qed.

Lemma norm_defect_step D x : norm D (pair_step x) - 4 = fst x * fst x * (norm D x - 4).
Proof. unfold norm, pair_step. cbn [fst snd]. ring. Qed.

Lemma pair_chain_norm seed i : norm (seed * seed - 4) (pair_chain seed i) = 4.
Proof.
  induction i as [| i IH].
  - unfold norm. cbn. ring.
  - apply Z.sub_move_0_r. change (pair_chain seed (S i)) with (pair_step (pair_chain seed i)).
    rewrite norm_defect_step, IH. ring.
Qed.

Section OddModulus.
  Variables D N : Z.
  Hypothesis N_odd : N mod 2 = 1.

  Definition half : Z := (N + 1) / 2.

  Lemma half_double x : half * (2 * x) == x [mod N].
  Proof.
    exists x. assert (2 * half = N + 1) by (unfold half; div_lia). nia.
  Qed.

  Definition pair_same (x y : Z * Z) : Prop := fst x == fst y [mod N] /\ snd x == snd y [mod N].

  Definition pair_times (x y : Z * Z) : Z * Z :=
    (half * (fst x * fst y + D * (snd x * snd y)), half * (fst x * snd y + snd x * fst y)).

  Definition pairs : monoid.
  Proof.
    refine {| element := Z * Z; same := pair_same; times := pair_times; one := (2, 0) |};
      unfold pair_same, pair_times.
    - split.
      + now split.
      + intros x y []. now split.
      + intros x y z [] []. split; etransitivity; eassumption.
    - intros x x' [Hs Hu] y y' [Gs Gu]. cbn [fst snd]. now rewrite Hs, Hu, Gs, Gu.
    - intros x y z. split; cbn [fst snd]; apply eq_congruent; ring.
    - intros x y. split; cbn [fst snd]; apply eq_congruent; ring.
    - intros [s u]. split; cbn [fst snd]; (etransitivity; [| apply half_double]); apply eq_congruent; ring.
  Defined.

  Lemma norm_times x y :
    norm D x == 4 [mod N] -> norm D y == 4 [mod N] -> norm D (pair_times x y) == 4 [mod N].
  Proof.
    intros Hx Hy. transitivity (half * (half * (norm D x * norm D y))).
    - apply eq_congruent. unfold norm, pair_times. cbn [fst snd]. ring.
    - rewrite Hx, Hy, (half_double 8). apply (half_double 4).
  Qed.

  Lemma pair_step_squares (x : pairs) : norm D x == 4 [mod N] -> x ** x =~ pair_step x.
  Proof.
    intros Hnorm. destruct x as [s u].
    split; cbn [pairs times pair_times pair_step fst snd]; (etransitivity; [| apply half_double]).
    - transitivity (half * (2 * (s * s) - norm D (s, u))).
      + apply eq_congruent. unfold norm. cbn [fst snd]. ring.
      + rewrite Hnorm. apply eq_congruent. ring.
    - apply eq_congruent. ring.
  Qed.
End OddModulus.

(** The pair (seed, 1), a root of x^2 - seed x + 1. *)
Definition alpha (seed N : Z) (N_odd : N mod 2 = 1) : pairs (seed * seed - 4) N N_odd := (seed, 1).

Lemma pair_chain_power seed N N_odd i : alpha seed N N_odd ^^ (2 ^ i) =~ pair_chain seed i.
Proof.
  induction i as [| i IH]; [apply power_1 |].
  rewrite power_double, IH. apply pair_step_squares. now rewrite pair_chain_norm.
Qed.
