"""Making an account, signing in, and passwords."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _

from estimation.engine.text import InputError
from orphansite.permissions import user_of
from orphansite.teams import first_account, services
from orphansite.teams.forms import AccountForm, FirstAccountForm, ForgottenPasswordForm, ProfileForm
from orphansite.teams.models import User

_BACKEND = "django.contrib.auth.backends.ModelBackend"
_SECONDS_BETWEEN_MAILS = 300


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if not first_account.is_wanted():
        return redirect("home")
    form = FirstAccountForm(request.POST or None)
    if form.is_valid():
        user = form.unsaved_user()
        try:
            services.create_first_account(user, form.cleaned_data["team"])
        except InputError as error:
            messages.error(request, str(error))
        else:
            login(request, user, _BACKEND)
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return (
            redirect("setup")
            if first_account.is_wanted()
            else super().get(request, *args, **kwargs)
        )


@login_not_required
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = services.open_invitation(secret)
    if invitation is None:
        words = {
            "title": _("This invitation is no longer good"),
            "advice": _("It was used or withdrawn, or it expired. Ask for a new one."),
        }
        return render(request, "error.html", words, status=404)
    is_new = not request.user.is_authenticated
    form = AccountForm(request.POST or None, initial={"email": invitation.email})
    if request.method == "POST" and (not is_new or form.is_valid()):
        user = form.unsaved_user() if is_new else user_of(request)
        try:
            services.accept(invitation, user)
        except InputError as error:
            messages.error(request, str(error))
        else:
            if is_new:
                login(request, user, _BACKEND)
        return redirect("home")
    return render(request, "accounts/join.html", {"form": form, "invitation": invitation})


@login_not_required
def forgotten_password(request: HttpRequest) -> HttpResponse:
    form = ForgottenPasswordForm(request.POST or None)
    if settings.HAS_MAIL and form.is_valid():
        for user in User.objects.filter(email__iexact=form.cleaned_data["email"]):
            if cache.add(f"reset-mail-{user.pk}", True, _SECONDS_BETWEEN_MAILS):
                body = _(
                    "To set a new password for {username}, open this link within a day:\n\n{link}"
                )
                link = settings.SITE_URL + services.reset_path(user)
                services.mail(
                    user.email,
                    _("Your Orphansite password"),
                    body.format(username=user.username, link=link),
                )
        messages.success(request, _("If an account has that address, a link is on its way."))
        return redirect("sign-in")
    return render(request, "accounts/forgotten.html", {"form": form, "has_mail": settings.HAS_MAIL})


class NewPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/new_password.html"
    success_url = reverse_lazy("home")
    post_reset_login = True
    post_reset_login_backend = _BACKEND


def account(request: HttpRequest) -> HttpResponseBase:
    user = user_of(request)
    action = request.POST.get("action")
    profile = ProfileForm(request.POST if action == "profile" else None, instance=user)
    password = PasswordChangeForm(user, request.POST if action == "password" else None)
    for form in (profile, password):
        if form.is_valid():
            form.save()
            update_session_auth_hash(request, user)
            messages.success(request, _("Saved."))
            return redirect("account")
    password.fields["old_password"].widget.attrs.pop("autofocus")
    return render(request, "accounts/account.html", {"profile": profile, "password": password})
