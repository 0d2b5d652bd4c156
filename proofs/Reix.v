(** Reix's theorem: F_n is prime if and only if it divides S_(2^n - 2). *)

From Coq Require Import ZArith Znumtheory Lia.
From Fermatcert Require Import Definitions Congruence Products Legendre Jacobi Fermat Monoid Pairs.
Open Scope Z_scope.

(** * A zero makes F_n prime

    Modulo any odd d > 1 that divides S_k, alpha has order 2^(k+2), and there are only d^2 pairs. *)

Lemma divisor_is_large seed k d :
  2 < d -> d mod 2 = 1 -> (d | llt seed k) -> 2 ^ Z.of_nat (S (S k)) <= d * d.
Proof.
  intros Hd Hodd Hzero. rewrite <- pair_chain_trace, <- congruent_0 in Hzero.
  assert (Hminus : pair_same d (pair_chain seed (S k)) (-2, 0)).
  { change (pair_chain seed (S k)) with (pair_step (pair_chain seed k)).
    split; cbn [pair_step fst snd]; now rewrite Hzero. }
  enough (2 ^ S (S k) <= Z.to_nat (d * d))%nat by (rewrite <- pow2_nat; nia).
  pose proof (fun x => Z.mod_pos_bound x d ltac:(lia)) as Hbound.
  apply (order_at_most_size (G := pairs _ d Hodd)
           (fun x => Z.to_nat (d * (fst x mod d) + snd x mod d)) _ _ (alpha seed d Hodd)).
  - intros [s u]. cbn [fst snd]. pose proof (Hbound s). pose proof (Hbound u). nia.
  - intros [s u] [t v]. cbn [fst snd]. intros H.
    pose proof (Hbound s). pose proof (Hbound u). pose proof (Hbound t). pose proof (Hbound v).
    apply Z2Nat.inj, Z.div_mod_unique in H; [| nia..]. split; now apply congruent_mod.
  - rewrite pair_chain_power. change (pair_chain seed (S (S k))) with (pair_step (pair_chain seed (S k))).
    destruct Hminus as [Hs Hu]. split; cbn [pair_step fst snd]; now rewrite Hs, ?Hu.
  - rewrite pair_chain_power. intros [Hplus _]. destruct Hminus as [Hs _]. rewrite Hplus in Hs.
    change (d | 4) in Hs. pose proof (Z.divide_pos_le d 4 eq_refl Hs).
    assert (d = 3 \/ d = 4) as [-> | ->] by lia; [destruct Hs; lia | discriminate Hodd].
Qed.

Theorem zero_implies_prime seed n : (1 <= n)%nat -> (F n | llt seed (2 ^ n - 2)) -> prime (F n).
Proof.
  intros Hn Hzero. pose proof (F_gt_2 n). pose proof (exponent_ge_2 n Hn).
  assert (Hlarge : forall a b, 1 < a -> F n = b * a -> F n - 1 <= a * a).
  { intros a b Ha Hfactors. assert (Hodd : a mod 2 = 1).
    { pose proof (F_odd n). destruct (Z.Even_or_Odd a) as [[h ->] | [h ->]]; div_lia. }
    rewrite F_nat, Z.add_simpl_r. replace (2 ^ n)%nat with (S (S (2 ^ n - 2))) by lia.
    apply (divisor_is_large seed); [div_lia | exact Hodd |].
    transitivity (F n); [now exists b | exact Hzero]. }
  destruct (prime_dec (F n)) as [Hprime | Hcomposite]; [exact Hprime | exfalso].
  destruct (not_prime_divide (F n) ltac:(lia) Hcomposite) as (a & Ha & b & Hfactors).
  assert (Hb : 1 < b) by nia.
  pose proof (Hlarge a b ltac:(lia) Hfactors). pose proof (Hlarge b a Hb ltac:(lia)).
  assert (a = b) as <- by nia.
  (* F_n is one more than a square, so it is no square. *)
  destruct n as [| n]; [lia |]. rewrite F_succ in Hfactors. pose proof (F_gt_2 n).
  destruct (Z.le_gt_cases a (F n - 1)); nia.
Qed.

(** * A prime F_n gives a zero

    The discriminant is a product of two non-residues, so x^2 - seed x + 1 has a root a modulo F_n.
    As (a + 1)^2 = a (seed + 2), that root is a non-residue, and Euler's criterion ends the proof. *)

Lemma power_pow2_succ a i : a ^ 2 ^ Z.of_nat (S i) = a ^ 2 ^ Z.of_nat i * a ^ 2 ^ Z.of_nat i.
Proof. pose proof (pow2_positive i). rewrite pow2_succ, <- Z.pow_add_r by lia. f_equal. ring. Qed.

(** S_i = a^(2^i) + a^(-2^i), with the denominator cleared. *)
Lemma llt_by_root N seed a i : a * seed == a * a + 1 [mod N] ->
  a ^ 2 ^ Z.of_nat i * llt seed i == a ^ 2 ^ Z.of_nat (S i) + 1 [mod N].
Proof.
  intros Hroot. induction i as [| i IH].
  - rewrite power_pow2_succ. change (2 ^ Z.of_nat 0) with 1. now rewrite Z.pow_1_r.
  - rewrite !power_pow2_succ in *. cbn [llt]. set (x := a ^ 2 ^ Z.of_nat i) in *.
    transitivity ((x * llt seed i) * (x * llt seed i) - 2 * x * x); [| rewrite IH]; apply eq_congruent; ring.
Qed.

(** Pépin's condition on a root gives the zero. *)
Lemma zero_by_root seed n a : (1 <= n)%nat -> a * seed == a * a + 1 [mod F n] ->
  a ^ (F n / 2) == -1 [mod F n] -> (F n | llt seed (2 ^ n - 2)).
Proof.
  intros Hn Hroot Hminus. pose proof (exponent_ge_2 n Hn).
  rewrite F_half in Hminus. replace (2 ^ n - 1)%nat with (S (2 ^ n - 2)) in Hminus by lia.
  pose proof (llt_by_root _ _ _ (2 ^ n - 2) Hroot) as Hllt. rewrite Hminus in Hllt.
  rewrite power_pow2_succ in Hminus. set (x := a ^ _) in *. apply congruent_0.
  transitivity (- (x * x) * llt seed (2 ^ n - 2)); [rewrite Hminus; apply eq_congruent; ring |].
  transitivity (- x * (x * llt seed (2 ^ n - 2))); [| rewrite Hllt]; apply eq_congruent; ring.
Qed.

Lemma discriminant_is_square seed n : qualifies seed n -> prime (F n) ->
  exists d, d * d == seed * seed - 4 [mod F n] /\ ~ (F n | d).
Proof.
  intros [Hminus Hplus] Hprime. pose proof (F_gt_2 n).
  pose proof (jacobi_legendre _ _ _ Hprime (jacobi_mul _ _ _ _ _ (F_odd n) Hminus Hplus)) as Hone.
  replace ((seed - 2) * (seed + 2)) with (seed * seed - 4) in Hone by ring.
  destruct (legendre_cases (seed * seed - 4) (F n)) as [[] | [(_ & Hunit & d & Hd) | []]]; try lia.
  exists d. split; [exact Hd |]. rewrite <- congruent_0 in *. contradict Hunit. now rewrite <- Hd, Hunit.
Qed.

Theorem prime_implies_zero seed n :
  (1 <= n)%nat -> qualifies seed n -> prime (F n) -> (F n | llt seed (2 ^ n - 2)).
Proof.
  intros Hn Hseed Hprime. pose proof (F_gt_2 n) as Hodd.
  destruct (discriminant_is_square seed n Hseed Hprime) as (d & Hd & _).
  set (a := half (F n) * (seed + d)).
  assert (Htwice : 2 * a == seed + d [mod F n]).
  { rewrite <- (half_double _ (F_odd n) (seed + d)). apply eq_congruent. unfold a. ring. }
  assert (Hroot : a * seed == a * a + 1 [mod F n]).
  { do 2 (apply (congruent_cancel _ 2); [exact Hprime | apply not_divide_small; lia |]).
    transitivity ((2 * a) * (2 * a) + 4 + (seed * seed - 4 - (2 * a - seed) * (2 * a - seed))).
    - apply eq_congruent. ring.
    - rewrite Htwice at 3 4. rewrite <- Hd. apply eq_congruent. ring. }
  apply (zero_by_root seed n a Hn Hroot). rewrite euler_criterion by trivial. apply eq_congruent.
  assert (Hsquare : (a + 1) * (a + 1) == a * (seed + 2) [mod F n]).
  { rewrite (Z.mul_add_distr_l a), Hroot. apply eq_congruent. ring. }
  apply legendre_congruent in Hsquare.
  rewrite !legendre_mul, (jacobi_legendre _ _ _ Hprime (proj2 Hseed)) in Hsquare by trivial.
  destruct (legendre_cases a (F n)) as [[_ Hzero] | [[Hplus _] | [Hminus _]]]; [lia | | nia | exact Hminus].
  apply congruent_0 in Hzero. rewrite Hzero in Hroot. apply congruent_close in Hroot; lia.
Qed.

Theorem reix seed n :
  (1 <= n)%nat -> qualifies seed n -> (prime (F n) <-> (F n | llt seed (2 ^ n - 2))).
Proof. split; eauto using prime_implies_zero, zero_implies_prime. Qed.

Corollary reix_5 n : (1 <= n)%nat -> (prime (F n) <-> (F n | llt 5 (2 ^ n - 2))).
Proof. auto using reix, seed_5_qualifies. Qed.

Corollary reix_8 n : (2 <= n)%nat -> (prime (F n) <-> (F n | llt 8 (2 ^ n - 2))).
Proof. intros Hn. apply reix; [lia | now apply seed_8_qualifies]. Qed.
