(** The algebra of the succinct proof: halving keeps true claims true, and hardly ever hides a large error. *)

From Coq Require Import Arith Lia.
From Fermatcert Require Import Monoid.
Local Open Scope nat_scope.

(** The order of x divides 2^t. *)
Definition killed {G : monoid} (t : nat) (x : G) : Prop := x ^^ (2 ^ t) =~ one.

(** x and y differ by an element whose order divides 2^t. *)
Definition close {G : monoid} (t : nat) (x y : G) : Prop := x ^^ (2 ^ t) =~ y ^^ (2 ^ t).

#[global] Instance killed_proper (G : monoid) t : Proper (same ==> iff) (@killed G t).
Proof. intros x y H. unfold killed. now rewrite H. Qed.

#[global] Instance close_proper (G : monoid) t : Proper (same ==> same ==> iff) (@close G t).
Proof. intros x x' Hx y y' Hy. unfold close. now rewrite Hx, Hy. Qed.

Section Claims.
  Context {G : monoid}.
  Implicit Types a b g x y X Y M A B : G.

  Lemma squarings_add x i j : x ^^ (2 ^ (i + j)) =~ (x ^^ (2 ^ i)) ^^ (2 ^ j).
  Proof. now rewrite Nat.pow_add_r, power_mul. Qed.

  Lemma power_combination x y c e : (x ^^ c ** y) ^^ e =~ (x ^^ e) ^^ c ** y ^^ e.
  Proof. now rewrite power_times, power_comm. Qed.

  Theorem honest_halving X Y M L c :
    X ^^ (2 ^ (L + L)) =~ Y -> M =~ X ^^ (2 ^ L) -> (X ^^ c ** M) ^^ (2 ^ L) =~ M ^^ c ** Y.
  Proof. intros HY HM. now rewrite <- HY, HM, power_combination, squarings_add. Qed.

  Lemma killed_power t x e : killed t x -> killed t (x ^^ e).
  Proof. unfold killed. intros H. now rewrite power_comm, H, power_one. Qed.

  Lemma killed_times t x y : killed t x -> killed t y -> killed t (x ** y).
  Proof. unfold killed. intros Hx Hy. now rewrite power_times, Hx, Hy, one_times. Qed.

  Theorem cyclic_killed m g : killed m g -> (forall x, exists e, x =~ g ^^ e) -> forall x, killed m x.
  Proof. intros Hg Hcyclic x. destruct (Hcyclic x) as [e ->]. now apply killed_power. Qed.

  Lemma killed_by_odd m : forall g h, killed m g -> g ^^ (2 * h + 1) =~ one -> g =~ one.
  Proof.
    unfold killed. induction m as [| m IH]; intros g h Hm Hodd; [now rewrite <- Hm, power_1 |].
    rewrite Nat.pow_succ_r', power_mul in Hm. apply (IH _ h) in Hm.
    - now rewrite power_add, power_mul, Hm, power_one, one_times, power_1 in Hodd.
    - now rewrite power_comm, Hodd, power_one.
  Qed.

  Lemma killed_by_two_part m l : forall g d,
    killed m g -> g ^^ d =~ one -> ~ Nat.divide (2 ^ S l) d -> killed l g.
  Proof.
    induction l as [| l IH]; intros g d Hm Hd Hnot; destruct (Nat.Even_or_Odd d) as [[h ->] | [h ->]];
      try (rewrite (killed_by_odd m g h Hm Hd); apply power_one).
    - contradict Hnot. apply Nat.divide_factor_l.
    - unfold killed. rewrite Nat.pow_succ_r', power_mul. apply (IH _ h).
      + now apply killed_power.
      + now rewrite <- power_mul.
      + contradict Hnot. rewrite Nat.pow_succ_r'. now apply Nat.mul_divide_mono_l.
  Qed.

  Lemma two_lucky_challenges m t l a b c d :
    killed m a -> killed t (a ^^ c ** b) -> killed t (a ^^ (d + c) ** b) -> ~ Nat.divide (2 ^ S l) d ->
    killed (t + l) a /\ killed (t + l) b.
  Proof.
    intros Hm Hc Hd Hnot. assert (Ha : killed (t + l) a).
    { unfold killed in Hc, Hd |- *. rewrite squarings_add.
      apply (killed_by_two_part m l _ d); [now apply killed_power | | exact Hnot].
      now rewrite power_add, <- times_assoc, power_combination, Hc, times_one in Hd. }
    split; [exact Ha |]. apply (killed_by_higher _ t (t + l)) in Hc; [| lia]. unfold killed in Ha.
    now rewrite power_combination, Ha, power_one, one_times in Hc.
  Qed.

  (** The lemma behind the order guard, for challenges of l + 1 bits. *)
  Theorem one_lucky_challenge m t l a b c c' :
    killed m a -> ~ (killed (t + l) a /\ killed (t + l) b) ->
    killed t (a ^^ c ** b) -> killed t (a ^^ c' ** b) -> c mod 2 ^ S l = c' mod 2 ^ S l.
  Proof.
    intros Hm Hlarge. pose proof (Nat.pow_nonzero 2 (S l) ltac:(lia)) as Hnonzero.
    assert (Hordered : forall c d, killed t (a ^^ c ** b) -> killed t (a ^^ (d + c) ** b) ->
                                   c mod 2 ^ S l = (d + c) mod 2 ^ S l).
    { intros e d He Hd. rewrite <- Nat.add_mod_idemp_l by exact Hnonzero.
      destruct (Nat.eq_dec (d mod 2 ^ S l) 0) as [-> | Hnot]; [reflexivity |].
      rewrite Nat.mod_divide in Hnot by exact Hnonzero.
      contradict Hlarge. now apply (two_lucky_challenges m t l a b e d). }
    destruct (Nat.le_ge_cases c c') as [Hle | Hle]; rewrite <- (Nat.sub_add _ _ Hle).
    - apply Hordered.
    - intros. symmetry. now apply Hordered.
  Qed.

  (** The error of x against y, when 2^m kills y. *)
  Definition quotient m x y : G := x ** y ^^ (2 ^ m - 1).

  Lemma quotient_self m y : killed m y -> quotient m y y =~ one.
  Proof.
    unfold killed. pose proof (Nat.pow_nonzero 2 m). intros <-.
    change (y ^^ S (2 ^ m - 1) =~ y ^^ (2 ^ m)). now replace (S _) with (2 ^ m) by lia.
  Qed.

  Lemma close_quotient m t x y : killed m y -> close t x y <-> killed t (quotient m x y).
  Proof.
    intros Hy%quotient_self. unfold close, killed, quotient in *. split; intros H.
    - now rewrite power_times, H, <- power_times, Hy, power_one.
    - rewrite <- (times_one x), <- Hy, (times_comm G y), times_assoc, power_times, H. apply one_times.
  Qed.

  Lemma one_lucky_combination m t l A A' B B' c c' :
    killed m A -> killed m A' -> killed m B' -> ~ (close (t + l) A A' /\ close (t + l) B B') ->
    close t (A ^^ c ** B) (A' ^^ c ** B') -> close t (A ^^ c' ** B) (A' ^^ c' ** B') ->
    c mod 2 ^ S l = c' mod 2 ^ S l.
  Proof.
    intros HA HA' HB'.
    assert (Herrors : forall e,
      quotient m (A ^^ e ** B) (A' ^^ e ** B') =~ quotient m A A' ^^ e ** quotient m B B').
    { intros e. unfold quotient. now rewrite power_combination, times_shuffle, <- power_times. }
    rewrite !(close_quotient m), !Herrors by auto using killed_times, killed_power.
    apply (one_lucky_challenge m). now apply killed_times, killed_power.
  Qed.

  Theorem batching_keeps_error m t l L x y X Y c c' :
    killed m x -> killed m y -> killed m Y -> ~ close (t + l) (x ^^ (2 ^ L)) y ->
    close t ((x ^^ c ** X) ^^ (2 ^ L)) (y ^^ c ** Y) -> close t ((x ^^ c' ** X) ^^ (2 ^ L)) (y ^^ c' ** Y) ->
    c mod 2 ^ S l = c' mod 2 ^ S l.
  Proof.
    intros Hx Hy HY Hfar. rewrite !power_combination.
    apply (one_lucky_combination m); auto using killed_power. tauto.
  Qed.

  Lemma close_chain t i j X M Y :
    close t (X ^^ (2 ^ i)) M -> close t (M ^^ (2 ^ j)) Y -> close t (X ^^ (2 ^ (i + j))) Y.
  Proof.
    unfold close. intros Hleft Hright.
    now rewrite squarings_add, (power_comm (X ^^ (2 ^ i))), Hleft, power_comm.
  Qed.

  Theorem halving_keeps_error m t l L X Y M c c' :
    killed m X -> killed m Y -> killed m M -> ~ close (t + l) (X ^^ (2 ^ (L + L))) Y ->
    close t ((X ^^ c ** M) ^^ (2 ^ L)) (M ^^ c ** Y) -> close t ((X ^^ c' ** M) ^^ (2 ^ L)) (M ^^ c' ** Y) ->
    c mod 2 ^ S l = c' mod 2 ^ S l.
  Proof.
    intros HX HY HM Hfar. rewrite !power_combination.
    apply (one_lucky_combination m); auto using killed_power.
    intros [Hleft Hright]. now apply Hfar, (close_chain _ _ _ _ M).
  Qed.

  Theorem guard_finds_error (x : nat -> G) k L K :
    killed (k * L) (x 0) -> ~ killed K (x k) ->
    ~ (forall i, i < k -> close K (x i ^^ (2 ^ L)) (x (S i))).
  Proof.
    intros Hstart Hguard Hclaims. apply Hguard.
    assert (Hall : forall i, i <= k -> close K (x 0 ^^ (2 ^ (i * L))) (x i)).
    { induction i as [| i IH]; intros Hi; [unfold close; now rewrite (power_1 (x 0)) |].
      rewrite Nat.mul_succ_l. apply (close_chain _ _ _ _ (x i)); auto with arith. }
    unfold killed, close in *. now rewrite <- (Hall k), Hstart, power_one.
  Qed.
End Claims.
