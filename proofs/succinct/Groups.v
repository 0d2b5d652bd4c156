(** When F_n is prime, 2^m kills every element that the checker lets in (m = 2^n). *)

From Coq Require Import ZArith Znumtheory Lia.
From Fermatcert Require Import Definitions Congruence Products Legendre Fermat Monoid Pairs Reix.
From Fermatcert Require Import succinct.Halving.
Open Scope Z_scope.

(** The integers modulo N, under multiplication. *)
Definition residues (N : Z) : monoid.
Proof.
  refine {| element := Z; same := congruent N; times := Z.mul; one := 1 |};
    intros; apply eq_congruent; ring.
Defined.

Lemma residue_power N (x : residues N) e : x ^^ e = x ^ Z.of_nat e.
Proof.
  induction e as [| e IH]; [reflexivity |]. now rewrite Nat2Z.inj_succ, Z.pow_succ_r, <- IH by lia.
Qed.

Lemma fermat_little_F n x : prime (F n) -> ~ (F n | x) -> x ^ Z.of_nat (2 ^ 2 ^ n) == 1 [mod F n].
Proof.
  intros Hprime Hunit. replace (Z.of_nat _) with (F n - 1) by (rewrite F_nat, pow2_nat with (k := (2 ^ n)%nat); ring).
  auto using fermat_little, F_gt_2.
Qed.

Theorem units_killed n (x : residues (F n)) : prime (F n) -> Z.gcd x (F n) = 1 -> killed (2 ^ n) x.
Proof.
  intros Hprime Hunit. unfold killed. rewrite residue_power. apply fermat_little_F; [exact Hprime |].
  intros Hdivides. pose proof (F_gt_2 n). apply (not_divide_small (F n) 1); [lia |].
  rewrite <- Hunit. now apply Z.gcd_greatest.
Qed.

Section SplitDiscriminant.
  Variables D N : Z.
  Hypothesis N_odd : N mod 2 = 1.

  (** The value of a pair, given a square root d of D. *)
  Definition value (d : Z) (x : Z * Z) : Z := half N * (fst x + d * snd x).

  Lemma value_power d (x : pairs D N N_odd) e :
    d * d == D [mod N] -> value d (x ^^ e) == value d x ^ Z.of_nat e [mod N].
  Proof.
    intros Hd. induction e as [| e IH].
    - change (half N * (2 + d * 0) == 1 [mod N]). rewrite Z.mul_0_r. apply (half_double N N_odd 1).
    - rewrite Nat2Z.inj_succ, Z.pow_succ_r, <- IH by lia. cbn [power]. generalize (x ^^ e). intros [s u].
      destruct x as [t v]. unfold value. cbn [times pairs pair_times fst snd].
      rewrite <- Hd. apply eq_congruent. ring.
  Qed.

  Lemma value_norm d x :
    d * d == D [mod N] -> norm D x == 4 [mod N] -> value d x * value (- d) x == 1 [mod N].
  Proof.
    intros Hd Hx. transitivity (half N * (half N * norm D x)).
    - unfold value, norm. rewrite <- Hd. apply eq_congruent. ring.
    - rewrite Hx, (half_double N N_odd 2). apply (half_double N N_odd 1).
  Qed.

  Lemma values_one d x : prime N -> ~ (N | d) ->
    value d x == 1 [mod N] -> value (- d) x == 1 [mod N] -> pair_same N x (2, 0).
  Proof.
    intros Hprime Hd Hplus Hminus. split; cbn [fst snd].
    - transitivity (value d x + value (- d) x); [| now rewrite Hplus, Hminus].
      rewrite <- (half_double N N_odd (fst x)). apply eq_congruent. unfold value. ring.
    - apply (congruent_cancel N d); trivial.
      transitivity (value d x - value (- d) x); [| now rewrite Hplus, Hminus, Z.mul_0_r].
      rewrite <- (half_double N N_odd (d * snd x)). apply eq_congruent. unfold value. ring.
  Qed.
End SplitDiscriminant.

Theorem pairs_killed seed n (x : pairs (seed * seed - 4) (F n) (F_odd n)) :
  qualifies seed n -> prime (F n) -> norm (seed * seed - 4) x == 4 [mod F n] -> killed (2 ^ n) x.
Proof.
  intros Hseed Hprime Hnorm. destruct (discriminant_is_square seed n Hseed Hprime) as (d & Hd & Hunit).
  assert (Hvalue : forall d, d * d == seed * seed - 4 [mod F n] ->
                             value (F n) d (x ^^ (2 ^ 2 ^ n)) == 1 [mod F n]).
  { intros e He. rewrite value_power by exact He. apply fermat_little_F; [exact Hprime |].
    intros Hzero%congruent_0. pose proof (value_norm _ _ (F_odd n) e x He Hnorm) as Hone.
    rewrite Hzero in Hone. pose proof (F_gt_2 n). apply congruent_close in Hone; lia. }
  apply (values_one _ (F_odd n) d); auto. apply Hvalue. now rewrite Z.mul_opp_opp.
Qed.
