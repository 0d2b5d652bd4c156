(** A monic polynomial of degree d has at most d roots modulo a prime. *)

From Coq Require Import ZArith Znumtheory List Lia.
From Fermatcert Require Import Congruence.
Open Scope Z_scope.

(** A monic polynomial function, by the one property that counting roots needs. *)
Fixpoint monic (degree : nat) (f : Z -> Z) : Prop :=
  match degree with
  | O => forall x, f x = 1
  | S d => forall r, exists g, monic d g /\ forall x, f x = f r + (x - r) * g x
  end.

Lemma monic_horner d : forall f g c, monic d g -> (forall x, f x = x * g x + c) -> monic (S d) f.
Proof.
  induction d as [| d IH]; intros f g c Hg Hf r.
  - exists g. split; [exact Hg |]. intros x. rewrite !Hf, !Hg. ring.
  - destruct (Hg r) as (q & Hq & Hdivision). exists (fun x => x * q x + g r). split.
    + now apply (IH _ q (g r)).
    + intros x. rewrite !Hf, (Hdivision x). ring.
Qed.

Lemma monic_power d : monic d (fun x => x ^ Z.of_nat d).
Proof.
  induction d as [| d IH]; [easy |].
  apply (monic_horner d _ _ 0 IH). intros x. rewrite Nat2Z.inj_succ, Z.pow_succ_r; lia.
Qed.

Lemma monic_roots p : prime p -> forall d f roots,
  monic d f -> NoDup roots -> (forall r, In r roots -> 0 <= r < p /\ (p | f r)) ->
  (length roots <= d)%nat.
Proof.
  intros Hp. pose proof (prime_ge_2 p Hp).
  induction d as [| d IH]; intros f [| r rest] Hf Hdistinct Hroots; cbn [length]; try lia;
    destruct (Hroots r (or_introl eq_refl)) as [Hr Hfr].
  - rewrite Hf in Hfr. apply not_divide_small in Hfr; lia.
  - destruct (Hf r) as (g & Hg & Hdivision). apply NoDup_cons_iff in Hdistinct as [Hnew Hrest].
    apply le_n_S, (IH g rest Hg Hrest). intros x Hin.
    destruct (Hroots x (or_intror Hin)) as [Hx Hfx]. split; [exact Hx |].
    rewrite Hdivision in Hfx. apply (Z.divide_add_cancel_r _ _ _ Hfr) in Hfx.
    destruct (prime_mult p Hp _ _ Hfx) as [Hsame | Hgx]; [| exact Hgx].
    apply congruent_close in Hsame; [now subst | lia].
Qed.

Lemma roots_of_unity p d roots :
  prime p -> 0 < d -> NoDup roots ->
  (forall r, In r roots -> 0 <= r < p /\ r ^ d == 1 [mod p]) -> Z.of_nat (length roots) <= d.
Proof.
  intros Hp Hd Hdistinct Hroots.
  enough (length roots <= S (Z.to_nat (d - 1)))%nat by lia.
  apply (monic_roots p Hp _ (fun x => x ^ d - 1)); [| exact Hdistinct | exact Hroots].
  apply (monic_horner _ _ _ (-1) (monic_power _)). intros x.
  rewrite <- Z.pow_succ_r by lia. now replace (Z.succ _) with d by lia.
Qed.
