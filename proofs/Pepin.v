(** Pépin's theorem: F_n is prime if and only if 3^((F_n - 1)/2) is -1 modulo F_n. *)

From Coq Require Import ZArith Znumtheory Lia.
From Fermatcert Require Import Definitions Congruence Products Legendre Fermat Reix.
Open Scope Z_scope.

(** If a^((F_n - 1)/2) = -1, the sequence from the seed a + 1/a reaches zero. *)
Lemma minus_one_implies_prime a n : (1 <= n)%nat -> a ^ (F n / 2) == -1 [mod F n] -> prime (F n).
Proof.
  intros Hn Hminus. pose proof (F_gt_2 n). set (seed := a - a ^ (F n / 2 - 1)).
  apply (zero_implies_prime seed n Hn), (zero_by_root seed n a Hn); [| exact Hminus].
  unfold seed. rewrite Z.mul_sub_distr_l, <- Z.pow_succ_r by div_lia.
  replace (Z.succ _) with (F n / 2) by lia. now rewrite Hminus.
Qed.

Theorem pepin n : (1 <= n)%nat -> (prime (F n) <-> (F n | 3 ^ ((F n - 1) / 2) + 1)).
Proof.
  intros Hn. pose proof (F_odd n). replace ((F n - 1) / 2) with (F n / 2) by div_lia.
  change (prime (F n) <-> 3 ^ (F n / 2) == -1 [mod F n]). split.
  - intros Hprime. now rewrite euler_criterion, legendre_3_F by auto using F_gt_2.
  - now apply minus_one_implies_prime.
Qed.
