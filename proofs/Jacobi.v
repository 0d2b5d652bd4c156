(** The Jacobi symbol: it is well defined, it obeys the usual laws, and they compute it. *)

From Coq Require Import ZArith Znumtheory List Permutation Lia.
From Fermatcert Require Import Definitions Congruence Products Legendre Reciprocity.
Import ListNotations.
Open Scope Z_scope.

Lemma factorisation_exists N : 0 < N -> exists ps, Forall prime ps /\ product ps = N.
Proof.
  intros HN. generalize HN. pattern N. apply Z_lt_induction; [clear | lia]. intros N IH HN.
  destruct (Z.eq_dec N 1) as [-> | Hbig]; [now exists [] |].
  destruct (prime_dec N) as [Hprime | Hcomposite].
  - exists [N]. split; [auto | apply Z.mul_1_r].
  - destruct (not_prime_divide N ltac:(lia) Hcomposite) as (a & Ha & b & ->).
    destruct (IH a) as (ps & Hps & <-); [lia.. |]. destruct (IH b) as (qs & Hqs & <-); [nia.. |].
    exists (qs ++ ps). split; [now apply Forall_app | apply product_app].
Qed.

Lemma in_divides_product x l : In x l -> (x | product l).
Proof.
  intros H. apply in_split in H as (front & back & ->).
  rewrite product_app, product_cons. apply Z.divide_mul_r, Z.divide_factor_l.
Qed.

Lemma factorisation_unique ps : Forall prime ps ->
  forall qs, Forall prime qs -> product ps = product qs -> Permutation ps qs.
Proof.
  induction 1 as [| p ps Hp _ IH]; intros qs Hqs Hsame.
  - destruct Hqs as [| q qs Hq _]; [constructor |].
    destruct (prime_divides_product q [] Hq) as (x & [] & _).
    rewrite Hsame. apply Z.divide_factor_l.
  - destruct (prime_divides_product p qs Hp) as (q & Hin & Hdivides).
    { rewrite <- Hsame. apply Z.divide_factor_l. }
    apply in_split in Hin as (front & back & ->).
    rewrite <- Permutation_middle in Hqs |- *. apply Forall_cons_iff in Hqs as [Hq Hrest].
    rewrite <- (product_permutation _ _ (Permutation_middle _ _ _)), !product_cons in Hsame.
    apply prime_div_prime in Hdivides as <-; trivial.
    apply perm_skip, IH; [exact Hrest |]. pose proof (prime_ge_2 p Hp). nia.
Qed.

Lemma jacobi_unique a N j k : jacobi a N j -> jacobi a N k -> j = k.
Proof.
  intros (ps & Hps & <- & <-) (qs & Hqs & Hsame & <-).
  now apply product_permutation, Permutation_map, factorisation_unique.
Qed.

Theorem jacobi_well_defined a N : 0 < N -> exists! j, jacobi a N j.
Proof.
  intros HN. destruct (factorisation_exists N HN) as (ps & Hps & Hproduct).
  assert (H : jacobi a N (product (map (legendre a) ps))) by now exists ps.
  eexists. split; [exact H |]. intros k. now apply jacobi_unique.
Qed.

Lemma jacobi_prime a p : prime p -> jacobi a p (legendre a p).
Proof. intros Hp. exists [p]. cbn. auto using Z.mul_1_r. Qed.

Lemma jacobi_legendre a p j : prime p -> jacobi a p j -> legendre a p = j.
Proof. intros Hp. now apply jacobi_unique, jacobi_prime. Qed.

Lemma jacobi_congruent a b N j : a == b [mod N] -> jacobi b N j -> jacobi a N j.
Proof.
  intros H (ps & Hps & <- & <-). exists ps. repeat split; trivial.
  apply product_ext. intros p Hp. now apply legendre_congruent, (congruent_divisor _ _ _ _ (in_divides_product _ _ Hp)).
Qed.

Lemma jacobi_0 N : 1 < N -> jacobi 0 N 0.
Proof.
  intros HN. destruct (factorisation_exists N) as (ps & Hps & <-); [lia |].
  exists ps. now destruct ps.
Qed.

Lemma odd_factors ps p : Forall prime ps -> product ps mod 2 = 1 -> In p ps -> prime p /\ 2 < p.
Proof.
  rewrite Forall_forall. intros Hps Hodd Hin. pose proof (prime_ge_2 p (Hps p Hin)).
  destruct (in_divides_product p ps Hin) as [k Hk]. split; [auto |].
  destruct (Z.eq_dec p 2) as [-> |]; div_lia.
Qed.

(** A function that is multiplicative on odd numbers is fixed by its values at odd primes. *)
Lemma multiplicative_on_odd (f : Z -> Z) ps :
  f 1 = 1 -> (forall a b, f ((2 * a + 1) * (2 * b + 1)) = f (2 * a + 1) * f (2 * b + 1)) ->
  product ps mod 2 = 1 -> product (map f ps) = f (product ps).
Proof.
  intros Hone Hmul. induction ps as [| p ps IH]; [easy |]. cbn [map]. rewrite !product_cons.
  rewrite Z.mul_mod by lia. intros Hodd.
  assert (p mod 2 = 1 /\ product ps mod 2 = 1) as [Hp Hps].
  { rewrite (Zmod_odd p), (Zmod_odd (product ps)) in *. now destruct (Z.odd p), (Z.odd (product ps)). }
  rewrite (IH Hps), (Z_div_mod_eq_full p 2), (Z_div_mod_eq_full (product ps) 2), Hp, Hps. now rewrite Hmul.
Qed.

Lemma jacobi_mul a b N j k : N mod 2 = 1 -> jacobi a N j -> jacobi b N k -> jacobi (a * b) N (j * k).
Proof.
  intros Hodd (ps & Hps & <- & <-) Hb. exists ps. repeat split; trivial.
  rewrite (jacobi_unique _ _ _ (product (map (legendre b) ps)) Hb) by now exists ps.
  rewrite <- product_mul. apply product_ext. intros p Hp.
  destruct (odd_factors ps p); auto using legendre_mul.
Qed.

Lemma jacobi_2 N : 0 < N -> N mod 2 = 1 -> jacobi 2 N (sign ((N + 1) / 4)).
Proof.
  intros HN Hodd. destruct (factorisation_exists N HN) as (ps & Hps & <-). exists ps. repeat split; trivial.
  rewrite <- (multiplicative_on_odd (fun p => sign ((p + 1) / 4))); trivial.
  - apply product_ext. intros p Hp. destruct (odd_factors ps p); auto using legendre_2.
  - intros a b. rewrite <- sign_add. apply sign_parity.
    destruct (Z.Even_or_Odd a) as [[x ->] | [x ->]], (Z.Even_or_Odd b) as [[y ->] | [y ->]]; div_lia.
Qed.

Lemma product_of_half_signs c ps : product ps mod 2 = 1 ->
  product (map (fun p => sign (c * (p / 2))) ps) = sign (c * (product ps / 2)).
Proof.
  apply (multiplicative_on_odd (fun p => sign (c * (p / 2)))); [now rewrite Z.mul_0_r |].
  intros a b. rewrite <- sign_add. apply sign_parity.
  replace ((2 * a + 1) * (2 * b + 1) / 2) with (2 * a * b + a + b) by div_lia.
  replace ((2 * a + 1) / 2) with a by div_lia. replace ((2 * b + 1) / 2) with b by div_lia. div_lia.
Qed.

Lemma legendre_product p qs : prime p -> 2 < p ->
  legendre (product qs) p = product (map (fun q => legendre q p) qs).
Proof.
  intros Hp Hodd. induction qs as [| q qs IH]; [now apply legendre_1 |].
  cbn [map]. now rewrite !product_cons, legendre_mul, IH.
Qed.

Theorem jacobi_reciprocity a N j : 0 < N -> N mod 2 = 1 -> a mod 2 = 1 ->
  jacobi N a j -> jacobi a N (sign (a / 2 * (N / 2)) * j).
Proof.
  intros HN HNodd Haodd (qs & Hqs & <- & <-).
  destruct (factorisation_exists N HN) as (ps & Hps & <-). exists ps. repeat split; trivial.
  rewrite (product_ext (legendre (product ps)) (fun q => product (map (fun p => legendre p q) ps)))
    by (intros q Hq; destruct (odd_factors qs q); auto using legendre_product).
  rewrite (product_swap (fun q p => legendre p q)), <- product_of_half_signs, <- product_mul by trivial.
  apply product_ext. intros p Hin. destruct (odd_factors ps p) as [Hp Hp2]; trivial.
  rewrite legendre_product, (Z.mul_comm _ (p / 2)), <- product_of_half_signs, <- product_mul by trivial.
  apply product_ext. intros q Hq. destruct (odd_factors qs q); auto using quadratic_reciprocity.
Qed.

(** The usual algorithm for odd N. It gives [None] when it runs out of fuel. *)
Fixpoint compute_jacobi (fuel : nat) (a N : Z) : option Z :=
  match fuel with
  | O => None
  | S fuel =>
      let r := a mod N in
      if N =? 1 then Some 1
      else if r =? 0 then Some 0
      else if r mod 2 =? 0 then option_map (Z.mul (sign ((N + 1) / 4))) (compute_jacobi fuel (r / 2) N)
      else option_map (Z.mul (sign (r / 2 * (N / 2)))) (compute_jacobi fuel N r)
  end.

Theorem compute_jacobi_sound fuel : forall a N j,
  0 < N -> N mod 2 = 1 -> compute_jacobi fuel a N = Some j -> jacobi a N j.
Proof.
  induction fuel as [| fuel IH]; [easy |]. intros a N j HN Hodd. cbn [compute_jacobi].
  destruct (Z.eqb_spec N 1) as [-> | Hbig]; [intros [= <-]; now exists [] |].
  intros H. apply (jacobi_congruent a (a mod N)); [now rewrite mod_congruent |].
  pose proof (Z.mod_pos_bound a N HN) as Hr. revert Hr H. generalize (a mod N). intros r Hr.
  destruct (Z.eqb_spec r 0) as [-> | Hnonzero]; [intros [= <-]; apply jacobi_0; lia |].
  destruct (Z.eqb_spec (r mod 2) 0) as [Heven | Hrodd];
    (destruct (compute_jacobi _ _ _) as [k |] eqn:Hk; [intros [= <-] | easy]).
  - replace r with (2 * (r / 2)) by div_lia. auto using jacobi_mul, jacobi_2.
  - assert (r mod 2 = 1) by div_lia. apply jacobi_reciprocity, IH; trivial. lia.
Qed.
